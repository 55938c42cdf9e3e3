"""The wake models, a module each. A model has:

- `Constants`, a named tuple of floats with the published values as its defaults;
- `ROTOR`, "centre" or "disc", as it was published;
- `shed(constants, upwind)`, called once for a turbine, which gives a `Wake` of whatever the model
  wants to keep, and the `Cone` that holds it;
- `deficit(constants, wake, rotor)`, called for each rotor in the cone: the share of the speed lost.

Deficits add as a root sum of squares, of the struck turbine's free wind. A model that also has
`added_turbulence`, with the arguments of `deficit`, has its deficits added linearly.
"""

from types import ModuleType

from resourcemap.farm.wakes import bastankhah, ishihara, jensen, larsen, niayifar, turbopark

MODELS: dict[str, ModuleType] = {
    "jensen": jensen,
    "larsen": larsen,
    "ishihara": ishihara,
    "bastankhah": bastankhah,
    "niayifar": niayifar,
    "turbopark": turbopark,
}
