"""The table of methods. Only their options are imported here; their code, when it is first used."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from bglamtool.core.errors import InputError, check_choice
from bglamtool.synthesis.aura import AuraOptions
from bglamtool.synthesis.classic import BglamOptions, ClassicOptions
from bglamtool.synthesis.heeger_bergen import HeegerBergenOptions
from bglamtool.synthesis.options import Option
from bglamtool.synthesis.patch_sampling import PatchOptions
from bglamtool.synthesis.portilla_simoncelli import PortillaSimoncelliOptions
from bglamtool.synthesis.wei_levoy import WeiLevoyOptions


class Method(NamedTuple):
    function: str
    """Its address below `bglamtool.synthesis`. From examples and options, it makes each layer."""
    options: type[Any]
    controls: tuple[str, ...] = ()
    """What it can do of that which `synthesize` prepares for any method."""

    @property
    def takes(self) -> tuple[str, ...]:
        return (*self.options.declared(), *self.controls)

    def load(self, name: str | None = None) -> Any:
        """The function, or another of its module."""
        module, _, own = self.function.rpartition(".")
        return getattr(import_module(f"bglamtool.synthesis.{module}"), name or own)


MIXING, MAPS, KEEPING = "mixing examples", "a map", "keeping pixels"
CONTROLS = ("mask", "weights", "guide", "example_guide")
METHODS = {
    "aura": Method("aura.image.synthesize_aura", AuraOptions, (*CONTROLS, MIXING, MAPS, KEEPING)),
    "aura-classic": Method("classic.image.synthesize_bglam", BglamOptions),
    "glcm": Method("classic.image.synthesize_glcm", ClassicOptions),
    "sglam": Method("classic.image.synthesize_sglam", ClassicOptions),
    "heeger-bergen": Method(
        "heeger_bergen.image.synthesize_heeger_bergen", HeegerBergenOptions, ("mask",)
    ),
    "portilla-simoncelli": Method(
        "portilla_simoncelli.image.synthesize_portilla_simoncelli",
        PortillaSimoncelliOptions,
        ("weights", MIXING, KEEPING),
    ),
    "wei-levoy": Method("wei_levoy.image.synthesize_wei_levoy", WeiLevoyOptions, ("mask",)),
    "patch": Method("patch_sampling.image.synthesize_patches", PatchOptions, ("mask", MAPS)),
}


def options_of(methods: Mapping[str, Method]) -> dict[str, Option[Any]]:
    return {name: one for row in methods.values() for name, one in row.options.declared().items()}


def options_set(
    methods: Mapping[str, Method], arguments: Mapping[str, Any], more: Mapping[str, Any] = {}
) -> dict[str, Any]:
    """Those of a function's named `arguments`, and all of its `more`, that set an option."""
    declared = options_of(methods)
    if unknown := more.keys() - declared:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = {**arguments, **more}
    return {n: given[n] for n, one in declared.items() if n in given and one.is_set(given[n])}


def binding(names: set[str]) -> set[str]:
    """Without the options that a method may ignore."""
    return names - {name for name, option in options_of(METHODS).items() if not option.binding}


def method_taking(name: str, asked: set[str]) -> Method:
    """The method `name`, if it reads all the options and controls that are `asked`."""
    method = METHODS[check_choice("method", name, METHODS)]
    if unused := binding(asked) - set(method.takes):
        option = min(unused)
        takers = " or ".join(other for other, row in METHODS.items() if option in row.takes)
        raise InputError(
            f"{option} does not apply to the method {name}; leave it out, or use {takers}"
        )
    return method
