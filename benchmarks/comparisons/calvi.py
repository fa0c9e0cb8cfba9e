"""The two-thirds-scale frame of Calvi, Magenes and Pampanin (2002), which was designed for gravity alone.

The sizes are those of O'Reilly's model of it. The test peaked near 52 kN and failed its exterior joints.
"""

from typing import Any

import numpy as np

from frames import push

TEST_PEAK_KN, TEST_FLOORS_MM, LAST_DRIFT = 52, (31, 60, 72), 0.016
FRAME = {
    "id": "calvi",
    "storey_heights_m": [2.0] * 3,
    "bays_x_m": [3.0, 1.33, 2.33],
    "bays_y_m": [],
    "floor_masses_t": [7.44, 7.44, 5.52],
    "materials": {"concrete_mpa": 14.5, "steel_mpa": 385.6},
    "columns": {
        "size_x_m": 0.2,
        "size_y_m": 0.2,
        "steel_ratio": 0.00754,
        "tie_ratio": 0.00093,
        "tie_spacing_m": 0.135,
    },
    "beams": {
        "width_m": 0.2,
        "depth_m": 0.33,
        "top_steel_ratio": 0.005,
        "bottom_steel_ratio": 0.005,
        "tie_ratio": 0.0011,
        "tie_spacing_m": 0.115,
        "members": [
            {"from": [1, 0], "to": [2, 0], "top_steel_ratio": 0.0067, "bottom_steel_ratio": 0.00167},
            {"from": [2, 0], "to": [3, 0], "bottom_steel_ratio": 0.0033},
        ],
    },
    "detailing": {
        "cover_m": 0.028,
        "seismic_hooks": False,
        "lap_ratio": 1,
        "plain_bars": True,
        "joint_hoops": False,
    },
    "site": {
        "code": "tbdy2018",
        "sds_g": 1.1,
        "sd1_g": 0.405,
    },  # this puts the target near the test's 1.2% drift
}


def calvi_frame() -> dict[str, Any]:
    result = push(FRAME)
    roof_m, shear_kn = result.curve["roof_displacement_m"], result.curve["base_shear_kn"]
    return {
        "peak_ratio": result.peak_base_shear_kn / TEST_PEAK_KN,
        "mechanism": result.mechanism.kind,
        "joints": [hinge.name.split()[0] for hinge in result.hinges if hinge.place == "joint"],
        "floors_mm": (2000 * np.cumsum(result.storey_drifts)).tolist(),
        "test_floors_mm": TEST_FLOORS_MM,
        "share_left": float(np.interp(6 * LAST_DRIFT, roof_m, shear_kn, right=0)) / result.peak_base_shear_kn,
    }
