"""`valuation schema`."""

import typer


def command() -> None:
    """Print the plan file's JSON Schema, for an editor to complete and check keys with."""
    from valuation.api.schema import schema_text

    typer.echo(schema_text(), nl=False)
