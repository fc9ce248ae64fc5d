"""Each module prints a table of the figures in docs/explanation: ``./run python -m benchmarks.NAME``."""

from dircorr_ros.cli.main import use_one_blas_thread

use_one_blas_thread()
