"""Images and their mixtures: sections 3 and 5 of Heeger and Bergen (1995)."""

from collections.abc import Sequence
from math import prod

from bglamtool.aura.source import Example
from bglamtool.core.arrays import Array, size_text, used_pixels
from bglamtool.core.errors import refuse_unused
from bglamtool.core.memory import check_memory
from bglamtool.core.seeds import derive
from bglamtool.core.threads import map_threads
from bglamtool.synthesis.heeger_bergen import HeegerBergenOptions
from bglamtool.synthesis.heeger_bergen.iteration import iterate, white_noise
from bglamtool.synthesis.heeger_bergen.palette import Palette
from bglamtool.synthesis.heeger_bergen.pyramids import Transform, choose_scales, give_histogram

ORIENTATIONS = 4
ITERATIONS = 5
# A thread does not hear Ctrl-C, so it is only given what takes a moment.
_MOST_PIXELS_A_THREAD = 2**20


def synthesize_heeger_bergen(
    examples: Sequence[Example], options: HeegerBergenOptions
) -> list[Array]:
    image, used = examples[0].layers[0], examples[0].used
    transform = _transform(used.shape, options)
    pattern = colours = Palette([image], [used])
    if options.colours is not None:
        colours = Palette([options.colours], [used_pixels(options.colours)])
    if not (pattern.count and colours.count):
        options.report(1.0, "constant", 0.0)
        return [colours.flat(options.shape)]
    pixels = prod(options.shape)
    check_memory(
        pixels * (15 + 10 * colours.count + 24 * (transform.orientations or 0)),
        f"size {size_text(options.shape)}",
    )
    # A component of the colours that the pattern lacks gets the pattern of the first.
    sources = [own if own < pattern.count else 0 for own in range(colours.count)]
    histograms = map_threads(
        lambda own: transform.histograms(pattern.plane(0, own), used),
        range(max(sources) + 1),
        options.threads if used.size <= _MOST_PIXELS_A_THREAD else 1,
    )

    def match_subbands(values: Array) -> list[Array]:
        return map_threads(
            lambda own: transform.match(values[own], histograms[sources[own]]),
            range(len(values)),
            options.threads if pixels <= _MOST_PIXELS_A_THREAD else 1,
        )

    def match_pixels(values: Array, key: int) -> None:
        if pattern is colours:
            pattern.match(values, key)
            return
        for plane, source in zip(values, sources, strict=True):
            give_histogram(plane, pattern.histograms[source])

    values = white_noise((colours.count, *options.shape), options.seed)
    iterate(values, match_subbands, match_pixels, options.iterations or ITERATIONS, options)
    return [colours.render(values, derive(options.seed, 2))]


def _transform(shape: tuple[int, ...], options: HeegerBergenOptions) -> Transform:
    scales = choose_scales([shape], options.scales)
    if options.pyramid != "laplacian":
        return Transform(scales, options.orientations or ORIENTATIONS)
    if options.orientations is not None:
        refuse_unused({"orientations"}, "a Laplacian pyramid")
    return Transform(scales, None)
