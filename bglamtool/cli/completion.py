"""`bglamtool completion`: makes the Tab key complete commands, options, names and files."""

import click

_VARIABLE = "_BGLAMTOOL_COMPLETE"


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that gives SHELL tab completion.

    \b
    Examples, for the shell's start-up file:
      eval "$(bglamtool completion bash)"
      bglamtool completion fish | source
    """
    from click.shell_completion import shell_complete

    shell_complete(context.find_root().command, {}, "bglamtool", _VARIABLE, f"{shell}_source")


def offer_values(command: click.Command) -> None:
    """While completing: text parameters take files, except those that take names."""
    from bglamtool.synthesis.table import METHODS, options_of

    names = {n: o.allowed for n, o in options_of(METHODS).items() if isinstance(o.allowed, tuple)}
    names |= {"extension": ("png", "tif", "jpg", "webp"), "save": ("matrices", "plot", "model")}
    names |= {"method": tuple(METHODS), "methods": tuple(METHODS), "direction": ("x", "y", "z")}
    if command.name == "synthesize3d":
        from bglamtool.synthesis.solid.table import METHODS as SOLID_METHODS

        names["method"] = tuple(SOLID_METHODS)
    for parameter in command.params:
        if parameter.type is click.STRING:
            choices = names.get(parameter.name or "")
            parameter.type = click.Choice(choices) if choices else click.Path()
