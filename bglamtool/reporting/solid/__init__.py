"""Pictures of volumes: carved objects, sheets of slices, and frames of animations."""
