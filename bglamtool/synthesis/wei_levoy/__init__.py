"""The method `wei-levoy`: each pixel copies the one whose neighbourhood is most like its own."""

from bglamtool.synthesis.options import SCALES, WINDOW, Options


class WeiLevoyOptions(Options):
    window, scales = WINDOW, SCALES
