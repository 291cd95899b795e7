"""Where an image differs from a known texture: under the verdict and under `inspect`."""

FALSE_ALARMS = 0.02
