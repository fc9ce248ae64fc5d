"""Finding the make of drone that some settings are for."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.execution import vehicles
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.vehicle import Vehicle

DEFAULT = "mambo"
NAMES = sorted(
    (folder.name for folder in iter_modules(vehicles.__path__) if folder.ispkg), key=DEFAULT.__ne__
)


def vehicle_named(name: str) -> Vehicle:
    if (folder := name.strip().lower() or DEFAULT) not in NAMES:
        raise InputError(f"vehicle cannot be {name!r}. {suggest(folder, NAMES)}")
    return import_module(f"{vehicles.__name__}.{folder}.vehicle").VEHICLE


def find_drone(settings: FlightSettings) -> tuple[Vehicle, str]:
    """Return the vehicle and its address, or raise ``InputError``. Nothing is started yet."""
    candidates = [vehicle_named(name) for name in ([settings.vehicle] if settings.vehicle else NAMES)]
    for vehicle in candidates:
        if address := vehicle.address(settings.drone):
            settings.check()
            vehicle.check(settings)
            return vehicle, address
    kind = candidates[0].title if settings.vehicle else "drone"
    problem = f"{settings.drone!r} does not name a {kind}" if settings.drone.strip() else "no drone is named"
    ways = " ".join(f"For a {vehicle.title}: {vehicle.how_to_name}." for vehicle in candidates)
    raise InputError(f"{problem}. Give --drone (drone:= under ros2 launch). {ways}")
