"""The flags of the synthesis methods, made from their declarations."""

from collections.abc import Callable, Mapping

import click

from bglamtool.cli.common import Command
from bglamtool.synthesis.options import ImageOption
from bglamtool.synthesis.table import Method, options_of


def method_options(methods: Mapping[str, Method]) -> Callable[[Command], Command]:
    """The help of an option names the methods that read it, unless most do."""

    def decorate(command: Command) -> Command:
        for name, option in reversed(options_of(methods).items()):
            takers = [key for key, method in methods.items() if name in method.takes]
            text, flag = option.help, name.replace("_", "-")
            if 2 * len(takers) < len(methods):
                text = f"{', '.join(takers)}: {text[0].lower()}{text[1:]}"
            words = "FILE" if isinstance(option, ImageOption) else "NAME"
            command = click.option(
                f"--{flag}/--no-{flag}" if option.default is True else f"--{flag}",
                type=option.kind,
                is_flag=option.kind is bool,
                default=option.default,
                metavar=words if option.kind is str else None,
                help=text,
            )(command)
        return command

    return decorate
