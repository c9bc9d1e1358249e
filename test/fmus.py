"""Build the FMUs of bicycle_fmu.c: with vmm's names, or with names, units and signs of their own and a map."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from zipfile import ZipFile

import fmpy

MASS, FAILS_AT_S, QUITS, START_KMH, STEER, STEER_DEG, DRIVE = range(7)
BRAKE = DRIVE + 2
SPEED, SIDEWAYS, X, Y, HEADING, YAW_RATE, SPEED_KMH, RIGHT_YAW_RATE_DEGPS = range(BRAKE + 4, BRAKE + 12)

VEHICLE = """
format: 1
name: rigid
units:
  - name: truck
    mass_kg: 12000
    cog_x_m: -2
    axles:
      - {x_m: 0, steered: true, wheel_radius_m: 0.5}
      - {x_m: -5, wheel_radius_m: 0.5, motor: {max_torque_nm: 15000, max_power_kw: 300}}
"""
MAP = """format: 1
parameters: {m: 12000}
start: {speed_mps: v0}
inputs:
  steer_rad: {variable: delta, unit: deg}
  unit0.axle1.left.motor_torque_nm: drive
  unit0.axle1.right.motor_torque_nm: drive
  unit0.axle0.left.brake_torque_nm: brake[1]
  unit0.axle0.right.brake_torque_nm: brake[1]
  unit0.axle1.left.brake_torque_nm: brake[2]
  unit0.axle1.right.brake_torque_nm: brake[2]
outputs:
  speed_mps: vx
  lateral_velocity_mps: vy
  unit0.x_m: x
  unit0.y_m: y
  unit0.heading_rad: psi
  unit0.yaw_rate_radps: {variable: r, sign: -1}
"""
_PARAMETER, _INPUT = 'causality="parameter" variability="fixed"', 'causality="input"'
_STATE, _OUTPUT = 'causality="output" initial="exact"', 'causality="output"'
_WHEELS = [f"unit0.axle{axle}.{side}" for axle in (0, 1) for side in ("left", "right")]
# Each is a name, a reference, a role, and a unit or None.
_AS_VMM = [
    ("steer_rad", STEER, _INPUT, None),
    *((f"{wheel}.motor_torque_nm", DRIVE + i, _INPUT, None) for i, wheel in enumerate(_WHEELS[2:])),
    *((f"{wheel}.brake_torque_nm", BRAKE + i, _INPUT, None) for i, wheel in enumerate(_WHEELS)),
    ("speed_mps", SPEED, _STATE, None),
    ("lateral_velocity_mps", SIDEWAYS, _STATE, None),
    *((f"unit0.{name}", X + i, _STATE, None) for i, name in enumerate(("x_m", "y_m", "heading_rad", "yaw_rate_radps"))),
]
_FOREIGN = [
    ("v0", START_KMH, _PARAMETER, "km/h"),
    ("delta", STEER_DEG, _INPUT, None),
    ("drive", DRIVE, _INPUT, "N.m"),
    ("vx", SPEED_KMH, _OUTPUT, "km/h"),
    ("r", RIGHT_YAW_RATE_DEGPS, _OUTPUT, "deg/s"),
    *((name, SIDEWAYS + i, _STATE, None) for i, name in enumerate(("vy", "x", "y", "psi"))),
]


def compile_library(folder):
    """FMI asks for every function, so those that a run never calls are added, and fail."""
    text = Path(__file__).with_name("bicycle_fmu.c").read_text()
    headers = "".join(path.read_text() for path in Path(fmpy.__file__).parent.glob("c-code/fmi[23]Functions.h"))
    unused = [name for name in re.findall(r"#define (\w+) +fmi\dFullName", headers) if f"{name}(" not in text]
    library, source = folder / "bicycle.so", folder / "bicycle.c"
    source.write_text(text + "".join(f"int {name}(void) {{ return ERROR; }}\n" for name in unused))
    subprocess.run(
        [*shlex.split(os.environ.get("CC", "cc")), "-shared", "-fPIC", source, "-o", library, "-lm"], check=True
    )
    return library


def write_fmu(path, library, version, mapped, platform=None):
    variables = [("m", MASS, _PARAMETER, None), ("fails_at", FAILS_AT_S, _PARAMETER, None)]
    variables += _FOREIGN if mapped else _AS_VMM
    with ZipFile(path, "w") as archive:
        archive.writestr("modelDescription.xml", {2: _fmi2, 3: _fmi3}[version](variables, mapped))
        platform = platform or {2: fmpy.platform, 3: fmpy.platform_tuple}[version]
        archive.write(library, f"binaries/{platform}/bicycle{fmpy.sharedLibraryExtension}")
    if mapped:
        path.with_suffix(".yaml").write_text(MAP)
    return path


def _value(role, unit):
    return ('start="0"' if role != _OUTPUT else "") + (f' unit="{unit}"' if unit else "")


def _fmi2(variables, mapped):
    brakes = [(f"brake[{i + 1}]", BRAKE + i, _INPUT, None) for i in range(2 * mapped)]
    lines = "".join(
        f'<ScalarVariable name="{name}" valueReference="{at}" {role}><Real {_value(role, unit)}/></ScalarVariable>'
        for name, at, role, unit in variables + brakes
    )
    return _description('fmiVersion="2.0" guid="1"', lines)


def _fmi3(variables, mapped):
    lines = "".join(
        f'<Float64 name="{name}" valueReference="{at}" {role} {_value(role, unit)}/>'
        for name, at, role, unit in variables
    )
    lines += f'<Boolean name="quits" valueReference="{QUITS}" {_PARAMETER} start="false"/>'
    if mapped:
        lines += f'<Float64 name="brake" valueReference="{BRAKE}" {_INPUT} start="0 0"><Dimension start="2"/></Float64>'
    return _description('fmiVersion="3.0" instantiationToken="1"', lines)


def _description(version, variables):
    return (
        f'<fmiModelDescription {version} modelName="bicycle"><CoSimulation modelIdentifier="bicycle"/>'
        f"<ModelVariables>{variables}</ModelVariables><ModelStructure/></fmiModelDescription>"
    )
