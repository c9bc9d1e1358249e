"""The other vehicles as RViz markers."""

import numpy as np
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from vmm_core.model.signals import Traffic
from vmm_nodes.shapes import box, quaternion

_WITH, _ONCOMING = ColorRGBA(r=0.95, g=0.65, b=0.1, a=0.9), ColorRGBA(r=0.85, g=0.25, b=0.3, a=0.9)
_CAR_HEIGHT_M, _TRUCK_HEIGHT_M, _LONGEST_CAR_M = 1.5, 3.5, 7.0


def vehicles(traffic: Traffic) -> list[Marker]:
    heights_m = np.where(traffic.length_m > _LONGEST_CAR_M, _TRUCK_HEIGHT_M, _CAR_HEIGHT_M)
    return [
        box(
            "traffic",
            index,
            (traffic.x_m[index], traffic.y_m[index], height_m / 2),
            (traffic.length_m[index], traffic.width_m[index], height_m),
            quaternion(0.0, traffic.heading_rad[index]),
            _ONCOMING if traffic.speed_mps[index] < 0 else _WITH,
        )
        for index, height_m in enumerate(heights_m)
    ]
