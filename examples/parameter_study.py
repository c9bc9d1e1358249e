"""How hard may an electric tractor brake in a turn on snow? A parameter study, plotted with Plotly.

python examples/parameter_study.py
"""

import numpy as np
from plotly.colors import qualitative
from plotly.subplots import make_subplots

import vmm_core

CONTROLLERS = ("none", "full")
BRAKING_KN = (4, 8, 10, 12, 20)


def brake(controller, braking_kn):
    overrides = {"driver[1].force_n": -1000 * braking_kn, "duration_s": 8}
    return vmm_core.simulate(vmm_core.load_setup("brake-in-turn", controller=controller, overrides=overrides))


def largest_side_slip_deg(run):
    return np.degrees(np.abs(run.trace["unit0.side_slip_rad"]).max())


figure = make_subplots(rows=2, shared_xaxes=True)
for controller, colour in zip(CONTROLLERS, qualitative.D3, strict=False):
    runs = [brake(controller, braking_kn) for braking_kn in BRAKING_KN]
    outcomes = [run.summary["outcome"] for run in runs]
    print(controller, dict(zip(BRAKING_KN, outcomes, strict=True)))

    line = {"x": BRAKING_KN, "name": controller, "legendgroup": controller, "text": outcomes, "line_color": colour}
    figure.add_scatter(y=[largest_side_slip_deg(run) for run in runs], row=1, col=1, **line)
    figure.add_scatter(y=[run.summary["regenerated_kwh"] for run in runs], row=2, col=1, showlegend=False, **line)

figure.update_yaxes(title="tractor's side slip, °", row=1)
figure.update_yaxes(title="regenerated, kWh", row=2)
figure.update_xaxes(title="braking asked for, kN", row=2)
figure.update_layout(title="Braking in a turn on snow", legend_title="controller", template="simple_white")
figure.write_html("parameter_study.html")
print("Plots: parameter_study.html")
