"""What an array says beyond its numbers: the mask of a masked array, and the labels of a data frame."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._warnings import Note, warn

_LATITUDES = ("lat", "latitude")
_LONGITUDES = ("lon", "lng", "long", "longitude")


def aligned(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields, with each masked array and data frame laid out so that its numbers alone have its meaning.

    The nodes are the rows of the data frame of `coords` or `matrix`, and other frames and series follow their labels.
    """
    fields = dict(fields)
    leader: Any = fields.get("coords", fields.get("matrix"))
    nodes = list(leader.index) if hasattr(leader, "columns") and hasattr(leader, "loc") else None
    for name, value in fields.items():
        if isinstance(value, np.ma.MaskedArray):
            fields[name] = value.tolist()
        elif hasattr(value, "loc"):
            fields[name] = _in_order(name, value, nodes)
    if hasattr(fields.get("coords"), "columns"):
        fields["coords"] = _axes(fields["coords"], fields.get("metric"))
    return fields


def _in_order(name: str, table: Any, nodes: list[Any] | None) -> Any:
    """With its rows in the order of the nodes, and the columns of a matrix in the order of its rows."""
    if nodes is not None and _is_shuffled(list(table.index), nodes):
        warn(f"the rows of `{name}` are matched to the nodes by their labels", Note)
        table = table.loc[nodes]
    if name in ("matrix", "durations") and hasattr(table, "columns"):
        rows = [str(label) for label in table.index]
        columns = [str(label) for label in table.columns]
        if _is_shuffled(columns, rows):
            warn(f"the columns of `{name}` are matched to its rows by their labels", Note)
            table = table.iloc[:, [columns.index(label) for label in rows]]
    return table


def _is_shuffled(labels: list[Any], wanted: list[Any]) -> bool:
    return labels != wanted and len(set(labels)) == len(labels) == len(wanted) and set(labels) == set(wanted)


def _axes(frame: Any, metric: Any) -> Any:
    """The columns that place the nodes, in the order of the metric, where the headings say which they are."""
    by_name = {str(column).strip().lower(): column for column in frame.columns}
    latitude = next((name for name in _LATITUDES if name in by_name), None)
    longitude = next((name for name in _LONGITUDES if name in by_name), None)
    is_on_globe = str(metric).lower() in ("haversine", "geo")
    if "x" in by_name and "y" in by_name and not (latitude and longitude and is_on_globe):
        axes: list[str] = [name for name in ("x", "y", "z") if name in by_name]
        if is_on_globe:
            warn("the column `x` of `coords` is read as the latitude; call the columns `lat` and `lon` to say which is")
    elif latitude and longitude:
        axes = [latitude, longitude]
        if metric is None:
            warn('latitudes and longitudes are read as points of a plane; for metres, say metric="haversine"')
    elif latitude or longitude:
        raise InputError("`coords` has a column for the latitude or the longitude, but not for both")
    else:
        return frame
    if unused := [f"`{column}`" for name, column in by_name.items() if name not in axes]:
        warn(f"these columns of `coords` are passed over: {', '.join(unused)}; give each rule as its own keyword")
    return frame[[by_name[name] for name in axes]]
