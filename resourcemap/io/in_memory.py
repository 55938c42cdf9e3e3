"""An xarray Dataset behind as much of netCDF4's interface as the model readers use."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import xarray as xr

from resourcemap.core.compass import Array


class _Attributed:
    attrs: Mapping[Any, Any]

    def ncattrs(self) -> list[str]:
        return list(self.attrs)

    def getncattr(self, name: str) -> Any:
        return self.attrs[name]


class _Variable(_Attributed):
    def __init__(self, name: str, data: xr.Variable, scalars: list[str]) -> None:
        data = data.to_base_variable()
        if data.dtype.kind == "M" or (data.dtype.kind == "O" and "calendar" in data.encoding):
            data = xr.conventions.encode_cf_variable(data, name=name)
        if data.dtype.kind in "OS":
            data = data.astype(str)
        self.name, self.data, self.dimensions = name, data, data.dims
        self.shape, self.ndim, self.size, self.dtype = data.shape, data.ndim, data.size, data.dtype
        # xarray takes these two out of the attributes.
        self.attrs = {
            "grid_mapping": data.encoding.get("grid_mapping", ""),
            "coordinates": data.encoding.get("coordinates") or " ".join(scalars),
        } | data.attrs

    def __getitem__(self, index: Any) -> Array:
        return np.array(self.data[index].compute(scheduler="synchronous"))

    def __len__(self) -> int:
        return len(self.data)

    def set_auto_mask(self, on: bool) -> None:
        """xarray has made missing values NaN already."""

    def set_auto_chartostring(self, on: bool) -> None:
        """xarray has joined characters already."""


class InMemory(_Attributed):
    """It stands for both the path and the open file, and reads no more than is asked of it."""

    name, parent = "the Dataset", PurePosixPath("the Dataset")

    def __init__(self, dataset: xr.Dataset, path: Path | None = None) -> None:
        """`path` is that of the file that it was made from."""
        if path:
            self.name, self.parent = str(path), PurePosixPath(path.parent)
        dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
        self.attrs = dataset.attrs
        self.dimensions = {name: range(size) for name, size in dataset.sizes.items()}
        scalars = [str(name) for name, data in dataset.coords.items() if not data.ndim]
        self.variables = {
            str(name): _Variable(str(name), data, scalars)
            for name, data in dataset.variables.items()
        }

    def __getitem__(self, name: str) -> _Variable:
        return self.variables[name]

    def __str__(self) -> str:
        return self.name
