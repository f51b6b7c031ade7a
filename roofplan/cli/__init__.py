"""The `roofplan` command. Each subcommand is the `command` of the module with its name."""

import sys
from importlib import import_module
from typing import Any

import click

from roofplan import __version__
from roofplan.cli.quick_start import start_quickly

COMMANDS = (
    "init", "edit", "plan", "layout", "check", "spacing", "size", "cost", "cable",
    "simulate", "optimise", "batch", "survey", "inspect", "module", "weather", "schema", "completion",
)  # fmt: skip


class _Commands(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        start_quickly()
        return super().__call__(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "optimise" if cmd_name == "optimize" else cmd_name
        return import_module(f"roofplan.cli.commands.{name}").command if name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        from roofplan.site.errors import did_you_mean

        if not (ctx.resilient_parsing or args[0].startswith("-") or self.get_command(ctx, args[0])):
            ctx.fail(f"There is no command '{args[0]}'. {did_you_mean(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        from roofplan.site.errors import RoofplanError

        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")  # a legacy console lacks ² and °
        try:
            return super().invoke(ctx)
        except RoofplanError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="roofplan")
def main() -> None:
    """Lay out, wire, size and cost a rooftop solar system.

    Start with `roofplan init`, then `roofplan plan site.toml`.

    Exit status: 0 done; 1 done, but it does not fit or is unsafe; 2 bad input.
    """
