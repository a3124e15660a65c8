"""`blendstaff serve`."""

from argparse import Namespace

from blendstaff.web.server import serve


def run(arguments: Namespace) -> None:
    serve(
        arguments.port,
        open_browser=not arguments.no_browser,
        on_ready=lambda address: print(f"The page is at {address}. Ctrl-C stops it.", flush=True),
    )
