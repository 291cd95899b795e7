"""The colours that all pictures and plots share."""

INK, FAINT_INK, PAPER = "#1c2733", "#66717e", "#e9ecef"
