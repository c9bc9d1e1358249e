"""A block whose step is written once, in NumPy, and runs as C: in one process, as a node, and in an export."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.signals import TICK_S, Array, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.bus import Bus
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.vocabulary import Number

ABSENT: Any = None
"""The default of an input that need not be wired."""


def tick_at(now_s: Number) -> Number:
    return np.rint(now_s / TICK_S)


class CompiledBlock:
    """A subclass sets up its constants and its Memory, calls this `__init__` last, and writes `compute`.

    `compute` is a traced function. It gets and gives coded signals, so an input is never None there.
    """

    Inputs: ClassVar[type[Any]]

    def __init__(
        self, vehicle: Vehicle, outputs: Sequence[type[Signal] | SignalCode], interpreted: bool = False
    ) -> None:
        """One that is `interpreted` may call Python that cannot be traced."""
        self._ports = {name: _codes(hint, vehicle) for name, hint in get_type_hints(self.Inputs).items()}
        self.input_codes = list(_flat(self._ports.values()))
        self.output_codes = [each if isinstance(each, SignalCode) else SignalCode(each, vehicle) for each in outputs]
        name = re.sub(r"(?<=.)(?=[A-Z])", "_", type(self).__name__).lower()
        shapes = [(code.size,) for code in self.input_codes]
        results = [(code.size,) for code in self.output_codes] if interpreted else None
        self.kernel = Kernel(name, self._on_vectors, (), *shapes, interpreted_to=results)

    def compute(self, now_s: Number, inputs: Any) -> Any:
        raise NotImplementedError

    def run(self) -> None:
        """One step, on the arrays that the kernel is bound to."""
        self.kernel.run()

    def reset(self) -> None:
        self.kernel.reset()

    def step(self, now_s: float, inputs: Any) -> Any:
        """For a block that stands alone, as in a node: signals in, and signals out."""
        bus, clock = self._own_bus
        for place, signal in enumerate(_flat(inputs)):
            bus[f"in{place}"] = signal
        clock[...] = now_s
        self.run()
        outputs = tuple(code.decode(each) for code, each in zip(self.output_codes, self.kernel.outputs, strict=True))
        return outputs if len(outputs) > 1 else outputs[0]

    def stand_alone(self) -> None:
        """Be ready for `step`, so that the first is as quick as any."""
        _ = self._own_bus
        self.kernel.compile()

    def input_topics(self, topics: Mapping[str, Sequence[str]]) -> list[str]:
        """For each of `input_codes`, from the topics of each port. That of a port which is not wired is empty."""
        unwired = {name: [""] * len(list(_flat([codes]))) for name, codes in self._ports.items()}
        return [topic for name in self._ports for topic in topics.get(name, unwired[name])]

    @cached_property
    def _own_bus(self) -> tuple[Bus, Array]:
        bus, clock = Bus({f"in{place}": code for place, code in enumerate(self.input_codes)}), np.zeros(())
        self.kernel.bind([clock, *bus.parts.values()], self.kernel.outputs)
        return bus, clock

    def _on_vectors(self, now_s: Number, *vectors: Number) -> list[Number]:
        signals = (code.view(vector) for code, vector in zip(self.input_codes, vectors, strict=True))
        ports = [
            tuple(next(signals) for _ in each) if type(each) is tuple else next(signals)
            for each in self._ports.values()
        ]
        outputs = _flat([self.compute(now_s, self.Inputs(*ports))])
        return [code.join(signal) for code, signal in zip(self.output_codes, outputs, strict=True)]


def _codes(hint: Any, vehicle: Vehicle) -> SignalCode | tuple[SignalCode, ...]:
    """A port that is a tuple has a signal for each unit."""
    if get_origin(hint) is tuple:
        return tuple(SignalCode(get_args(hint)[0], vehicle, unit) for unit in range(vehicle.unit_count))
    return SignalCode(hint, vehicle)


def _flat(ports: Any) -> Iterator[Any]:
    for port in ports:
        yield from port if isinstance(port, tuple | list) else (port,)
