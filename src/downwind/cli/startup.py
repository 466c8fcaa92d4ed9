"""The process's entry point. Importing libraries takes as long as a year's dispersion, so it is trimmed here.

None of this happens when Downwind is used from Python.
"""

import gc
import logging
import os
import sys
import warnings


def start() -> None:
    """Run the command line in a process of its own."""
    # Downwind has its own threads, and the linear-algebra library's would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # It would search every package for them.
    # A plain install has neither. Where they are there, xarray imports both to make its first dataset.
    if not any(argument.startswith("--scheduler") for argument in sys.argv):
        for unused in ("dask", "pint"):
            sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    # Imports make many objects and no garbage.
    gc.set_threshold(1_000_000)

    from downwind.cli.main import main
    from downwind.outputs import figures

    figures.may_register_fonts = True
    # Downwind's own messages say all that is needed of a lost scheduler, and of an image with no position.
    logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)
    warnings.filterwarnings("ignore", "Dataset has no geotransform")
    # GDAL remarks on heights and measures, which are not read, and on text that a shapefile cuts short.
    warnings.filterwarnings("ignore", module="pyogrio")

    try:
        main()
    finally:
        gc.freeze()
