"""``downwind app``."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="[DIR]", help="The project's folder, or its case file.", show_default=False),
    ] = Path(),
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="The port; by default, any free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench: draw the site on a map, and watch the buffer move."""
    import gc
    import webbrowser
    from contextlib import suppress

    from downwind.app.server import Server

    # Other commands end before their garbage matters, and this one runs all day.
    gc.set_threshold(20_000)
    with Server(folder, port) as server:
        print(
            f"The workbench for {server.workbench.project.folder} is at\n\n  {server.address}\n", flush=True
        )
        print("Keep the address to yourself, and this window open. Ctrl+C stops it.", flush=True)
        server.workbench.start_compiling()
        if not no_browser:
            webbrowser.open(server.address)
        with suppress(KeyboardInterrupt):
            server.serve_forever()
