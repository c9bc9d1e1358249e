"""The C of a whole controller: a file for each block, and one that steps them in the graph's order."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.onboard.controller import Controller
from vmm_core.onboard.export.literals import array_definition, filled, harmless
from vmm_core.onboard.node import Node
from vmm_core.onboard.runner import input_topics
from vmm_core.onboard.supervisor.faults import FaultText
from vmm_core.support.errors import InputError
from vmm_core.support.tracing import c_source

_STACK_MARGIN = 1.25  # For what a compiler spills and aligns.


class Footprint(NamedTuple):
    state_bytes: int
    constant_bytes: int
    stack_bytes: int


class Sources:
    """`inputs` and `outputs` have the names of `Controller.step`, in the order of the C arrays."""

    def __init__(self, controller: Controller, controller_name: str) -> None:
        self._bus, self._vehicle = controller.runner.newest, controller.vehicle
        self.title = f"vmm for {harmless(controller.vehicle.name)}, with the controller {harmless(controller_name)}"
        self.blocks = [(node, _compiled(node, block)) for node, block in controller.runner.blocks]
        self._readings = {name: reading for name, reading in controller.inputs.items() if reading}
        self._values_at = int(self.blocks[0][1].kernel.program.variables[controller.readings.values].offsets[0])
        self._value_count = len(controller.readings.names)
        self._places = self._output_places()
        self.inputs, self.outputs = list(self._readings), list(self._places)
        self._written = {node.name: c_source.to_c(block.kernel.program, "traced") for node, block in self.blocks}
        self._starts = np.cumsum([0, *(len(block.kernel.memory) for _, block in self.blocks)]).tolist()

    def files(self) -> dict[str, bytes]:
        """By name. They need DAQP's headers in a folder `daqp` beside them."""
        counts = {"memory_count": self._starts[-1], "signal_count": len(self._bus.vector)}
        names = {"inputs": _enumerators("IN", self.inputs), "outputs": _enumerators("OUT", self.outputs)}
        texts = {
            "vmm.h": filled("vmm.h", title=self.title, tick_s=TICK_S, **counts, **names, **self.footprint._asdict()),
            "vmm.c": self._schedule(),
            "vmm_runtime.h": c_source.RUNTIME_HEADER.read_text(),
            **{f"vmm_{node.name}.c": self._block_file(node, block) for node, block in self.blocks},
        }
        return {name: text.encode() for name, text in texts.items()}

    @property
    def footprint(self) -> Footprint:
        kernels = [block.kernel for _, block in self.blocks]
        tables = [rows for kernel in kernels for _, rows in kernel.program.tables.values()]
        constants = [*tables, *(array for kernel in kernels for array in (kernel.constants, kernel.memory))]
        stack_bytes = _STACK_MARGIN * max(each.stack_bytes for each in self._written.values())
        state_bytes = 8 * (1 + self._starts[-1] + len(self._bus.vector))
        return Footprint(state_bytes, sum(each.nbytes for each in constants), 1024 * math.ceil(stack_bytes / 1024))

    def _output_places(self) -> dict[str, int]:
        """Among the signals; -1 for one that no block gives."""
        bus, table = self._bus, self._vehicle.actuators
        command = [
            np.r_[bus.place(f"actuator_command.{field}")]
            for field in ("motor_torque_nm", "brake_torque_nm", "steer_rad")
        ]
        return {
            "engaged": bus.place("actuator_command.engaged"),
            "warning": bus.place("jackknife_risk.warning") if "jackknife_risk" in bus.codes else -1,
            "mode": bus.place("supervisor_status.mode"),
            "fault": bus.place("supervisor_status.faults"),
            **dict(zip(table.value_names, np.concatenate(command).tolist(), strict=True)),
        }

    def _block_file(self, node: Node, block: CompiledBlock) -> str:
        kernel, program = block.kernel, block.kernel.program
        tables = [array_definition(buffer.name, rows) for buffer, rows in program.tables.values()]
        arguments = ", ".join(buffer.name for _, buffer in c_source.parameters(program))
        return filled(
            "block.c",
            title=self.title,
            name=node.name,
            code=self._written[node.name].text,
            numbers="\n".join(
                [array_definition("constants", kernel.constants), array_definition("start", kernel.memory), *tables]
            ),
            memory_count=len(kernel.memory),
            step=_step_signature(node, block),
            arguments=arguments,
        )

    def _schedule(self) -> str:
        declarations: list[str] = []
        starts, steps = [], []
        for (node, block), at in zip(self.blocks, self._starts, strict=False):
            declarations += f"void vmm_{node.name}_init(double *memory);", f"{_step_signature(node, block)};"
            starts.append(f"  vmm_{node.name}_init(controller->memory + {at});")
            topics = [*input_topics(node, block), *node.outputs]
            signals = "".join(f",\n      {self._pointer(topic)}" for topic in topics)
            condition = f"if (fmod(tick, {node.period_ticks}) == 0) " * (node.period_ticks > 1)
            steps.append(f"  {condition}vmm_{node.name}(controller->memory + {at}, &now_s{signals});")
        longest = max(code.size for _, block in self.blocks for code in block.input_codes)
        return filled(
            "vmm.c",
            title=self.title,
            declarations="\n".join(declarations),
            absent=array_definition("absent", np.full(longest, np.nan)),
            input_names=_strings(self.inputs),
            output_names=_strings(self.outputs),
            input_places=", ".join(str(reading.place) for reading in self._readings.values()),
            input_factors=array_definition("input_factors", [reading.factor for reading in self._readings.values()]),
            output_places=", ".join(map(str, self._places.values())),
            fault_kinds=max(len(hows[1:]) for *_, hows in FaultText(self._vehicle, {}).wordings),
            fault_texts=",\n  ".join(self._fault_texts()),
            faults_at=self._places["fault"] + FaultText.DETAILS_AT,
            values_at=self._values_at,
            value_count=self._value_count,
            starts="\n".join(starts),
            steps="\n".join(steps),
        )

    def _pointer(self, topic: str) -> str:
        return f"signals + {self._bus.layout[topic].start} /* {topic} */" if topic else "absent"

    def _fault_texts(self) -> Iterator[str]:
        for _, what, hows in FaultText(self._vehicle, {}).wordings:
            yield f"{{{_strings([f'{what}: {how}' for how in hows[1:]], ' ')}}}"


def _compiled(node: Node, block: object) -> CompiledBlock:
    if not isinstance(block, CompiledBlock):
        cause = "the method nearest-point" if node.name == "soe_lookup" else "a block of your own"
        raise InputError(f"{node.name} is {cause}, which runs only in Python. Export a controller without it.")
    return block


def _step_signature(node: Node, block: CompiledBlock) -> str:
    program = block.kernel.program
    signals = [
        *(f"const double *{each.name}" for each in program.inputs),
        *(f"double *{each.name}" for each in program.outputs),
    ]
    return f"void vmm_{node.name}(double *memory, {', '.join(signals)})"


def _enumerators(kind: str, names: list[str]) -> str:
    return "\n".join(f"  VMM_{kind}_{name.replace('.', '_').upper()}," for name in names)


def _strings(texts: list[str], between: str = "\n  ") -> str:
    return f",{between}".join(f'"{text}"' for text in texts)
