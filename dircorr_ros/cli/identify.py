"""``dircorr identify``: fit a Mambo's dynamics to flight logs."""

import argparse
import sys

from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import stored_files, user_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    description = "CSV flight logs, or folders of them (default: the bridge's own folder)"
    parser.add_argument("logs", nargs="*", type=user_path, metavar="LOG", help=description)


def run(args: argparse.Namespace) -> int:
    from dircorr_ros.execution.flight.log import default_folder
    from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
    from dircorr_ros.execution.vehicles.mambo.identify.fit import HORIZON, cross_validate, fit
    from dircorr_ros.execution.vehicles.mambo.identify.stretches import (
        GRID,
        SHORTEST,
        find_logs,
        read_stretches,
    )

    logs = args.logs or stored_files(default_folder(), ".csv")
    if not logs:
        raise InputError(f"there are no flight logs in {default_folder()} yet. Fly first, or name some.")
    flights = []
    for path in find_logs(logs):
        if stretches := read_stretches(path):
            flights.append(stretches)
        else:
            print(f"{path}: left out, as it has no {SHORTEST:g} s of flight by sticks", file=sys.stderr)
    if not flights:
        raise InputError(
            "no log is long enough to fit. Fly a whole plan on a Mambo; a Crazyflie needs no fit."
        )

    everything = [stretch for flight in flights for stretch in flight]
    dynamics = fit(everything)
    seconds = GRID * sum(len(stretch.place) for stretch in everything)
    print(f"Fitted to {len(flights)} flight{'s' * (len(flights) > 1)}, {seconds:.0f} s in all.")
    print(f"  gain         {dynamics.gain:.2f} m/s² at full stick")
    print(f"  delay        {dynamics.delay:.2f} s")
    print(f"  drag         {dynamics.drag:.2f} /s")
    note = " (the default; these flights do not determine it)" if dynamics.climb == Dynamics.climb else ""
    print(f"  climb        {dynamics.climb:.2f} m/s at full stick{note}")
    print(f"  climb_delay  {dynamics.climb_delay:.2f} s{note}\n")
    try:
        errors = cross_validate(flights)
    except InputError:
        print("Unchecked: it takes two good flights to predict one that was left out of the fit.")
    else:
        print(f"RMS error of predicting {HORIZON:g} s ahead, on flights left out of the fit:")
        print(f"  fitted       {errors.fitted:.3f} m")
        print(f"  defaults     {errors.default:.3f} m")
        print(f"  no model     {errors.coasting:.3f} m")
    print(f"\nFor the tracker and the simulator:\n  --dynamics {dynamics}")
    return 0
