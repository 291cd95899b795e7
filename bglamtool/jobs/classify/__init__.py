"""The jobs of `classify`, and the labelled and unlabelled sets of images that they read."""

DEFAULT_SHEET = "contact-sheet.png"
