"""Compares a VTK data set with u = x + 10 y + 100 z + t, at the places where VTK itself puts the values."""
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy


def arrays_of(data):
    attributes = data.GetCellData() if data.GetCellData().HasArray("u") else data.GetPointData()
    return {attributes.GetArrayName(i): vtk_to_numpy(attributes.GetArray(i))
            for i in range(attributes.GetNumberOfArrays())}


def places_of(data):
    if not data.GetCellData().HasArray("u"):
        return np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    bounds = np.zeros((data.GetNumberOfCells(), 6))
    for cell, row in enumerate(bounds):
        data.GetCellBounds(cell, row)
    return (bounds[:, ::2] + bounds[:, 1::2]) / 2


def distance_from_ramp(data, time):
    return float(abs(arrays_of(data)["u"] - places_of(data) @ [1, 10, 100] - time).max())
