"""Where an image differs from a known texture: under the verdict and under `inspect`."""
