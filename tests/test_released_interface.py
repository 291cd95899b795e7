"""What version 0.1.0 offered keeps working. Additions are allowed.

`data/interface-0.1.0.json` is never edited. To record a release, run this file as a script with
that release installed; it prints the record.
"""

import inspect
import json
from pathlib import Path

import click
import pytest

import bglamtool
from bglamtool.cli import cli

RECORD = Path(__file__).parent / "data" / "interface-0.1.0.json"
POSITIONAL = ("positional", "either")
KINDS = {
    inspect.Parameter.POSITIONAL_ONLY: "positional",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "either",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
    inspect.Parameter.VAR_POSITIONAL: "rest",
    inspect.Parameter.VAR_KEYWORD: "rest",
}
# Word for word from the docs/architecture.md of 0.1.0.
ARCHITECTURE_EXAMPLE = """\
import numpy as np

import bglamtool
from bglamtool.synthesis.examples import examples_of
from bglamtool.synthesis.options import Options
from bglamtool.synthesis.seeds import uniform


def synthesize_shuffle(examples, options):
    (example,) = examples
    places = np.flatnonzero(example.used)
    draws = uniform(options.seed, options.shape[0] * options.shape[1]).reshape(options.shape)
    rows, columns = np.divmod(places[(draws * len(places)).astype(int)], example.used.shape[1])
    options.report(1.0, "shuffle", 0.0)
    return [layer[rows, columns] for layer in example.layers]


brick = bglamtool.read_image("sample_textures/brick.png")
(output,) = synthesize_shuffle(examples_of([brick], None, None, None), Options((64, 64)))
assert bglamtool.evaluate(brick, output).verdict == "failure"
"""


def parameters_of(function):
    """Each as "kind", "kind position" or either with " = default", by its name."""
    found = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        kind = KINDS[parameter.kind]
        found[name] = f"{kind} {position}" if kind in POSITIONAL else kind
        if parameter.default is not parameter.empty:
            found[name] += f" = {parameter.default!r}"
    return found


def library():
    found = {}
    for name in bglamtool.__all__:
        thing = getattr(bglamtool, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = {base.__name__: "base" for base in thing.__mro__[1:-3]}
            continue
        found[name] = parameters_of(thing)
        for owner in reversed(getattr(thing, "__mro__", ())):
            members = vars(owner) if owner.__module__.startswith("bglamtool") else {}
            for key, member in members.items():
                if key.startswith(("_", "set_")):  # scikit-learn adds `set_fit_request` and others.
                    continue
                if isinstance(member, property):
                    found[f"{name}.{key}"] = {}
                elif inspect.isroutine(getattr(thing, key)):
                    found[f"{name}.{key}"] = parameters_of(getattr(thing, key))
    return found


def commands(command=cli, words="bglamtool", parent=None):
    """For each command, its arguments by their position and its flags by each spelling."""
    context, own = click.Context(command, parent, **command.context_settings), {}
    parameters = command.get_params(context)
    arguments = [one for one in parameters if isinstance(one, click.Argument)]
    for one in parameters:
        info = one.to_info_dict()
        facts = ["flag" if info.get("is_flag") else f"nargs {one.nargs}"]
        facts += ["multiple"] * one.multiple + ["required"] * one.required
        if info["default"] not in (None, ()) and not (info.get("is_flag") and not info["default"]):
            facts.append(f"default {info['default']}")
        facts += [f"choice {choice}" for choice in info["type"].get("choices", ())]
        names = [f"argument {arguments.index(one)}"] if one in arguments else one.opts
        own |= dict.fromkeys([*names, *one.secondary_opts], ", ".join(facts))
    # Click keeps the help option of the first context that it met, which may be another test's.
    own |= dict.fromkeys(command.get_help_option_names(context), "flag")
    found = {words: own}
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= commands(command.get_command(context, name), f"{words} {name}", context)
    return found


def released(part):
    return json.loads(RECORD.read_text())[part]


def broken_parameters(then, now):
    """The parameters through which a call that worked `then` fails or means something else."""

    def kept(name):
        place, _, default = then[name].partition(" = ")
        new_place, _, new_default = now.get(name, "").partition(" = ")
        widened = place == "keyword" and new_place.startswith("either")
        return (place == new_place or widened) and default in ("", new_default)

    added = [name for name in now if name not in then and now[name] not in ("rest", "base")]
    return [n for n in then if not kept(n)] + [n for n in added if " = " not in now[n]]


def broken_flags(then, now):
    """The same for a command. A flag may gain choices, and may stop being required."""

    def kept(name):
        old, new = set(then[name].split(", ")), set(now.get(name, "").split(", "))
        gained = [fact for fact in new - old if not fact.startswith("choice ")]
        return old - new <= {"required"} and not gained

    added = [name for name in now if name not in then]
    return [n for n in then if not kept(n)] + [n for n in added if "required" in now[n]]


@pytest.mark.parametrize(
    ("part", "describe", "broken"),
    [("library", library, broken_parameters), ("commands", commands, broken_flags)],
)
def test_everything_released_accepts_the_same_calls(part, describe, broken):
    then, now = released(part), describe()
    assert then.keys() - now.keys() == set()
    changes = {
        f"{name}: {key}": (then[name].get(key), now[name].get(key))
        for name in then
        for key in broken(then[name], now[name])
    }
    assert changes == {}


def test_a_break_is_told_from_an_addition():
    then = parameters_of(lambda a, b=1, *, c=2: None)
    for function, broken in [
        (lambda a, b=1, d=0, *, c=2, **more: None, []),
        (lambda a, d=0, b=1, *, c=2: None, ["b"]),
        (lambda a, b=1, *, c=3: None, ["c"]),
        (lambda a, b=1, *, d: None, ["c", "d"]),
    ]:
        assert broken_parameters(then, parameters_of(function)) == broken
    flags = {"-o": "nargs 1", "--seam": "nargs 1, choice cut"}
    assert broken_flags(flags, flags | {"--seam": "nargs 1, choice cut, choice new"}) == []
    assert broken_flags(flags, {"--seam": "nargs 1, required, choice cut"}) == ["-o", "--seam"]


def test_the_released_example_of_a_new_method_runs(samples, monkeypatch):
    monkeypatch.chdir(samples.parent)
    exec(ARCHITECTURE_EXAMPLE, {})


if __name__ == "__main__":
    print(json.dumps({"library": library(), "commands": commands()}, indent=1))
