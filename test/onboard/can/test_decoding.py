import math
import random

import cantools
import pytest
from can_rig import frame
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.can.bindings import bind
from vmm_core.onboard.can.decoder import Decoder
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.pages import pages_of
from vmm_core.onboard.can.readings import measurements_from, motion_request_from
from vmm_core.support.bundled import SHARE

TRUCK = load_vehicle("electric-tractor-semitrailer")
J1939, VMM = load_signal_map("j1939"), load_signal_map("vmm")


def decoded(*texts, at_s=0.0):
    decoder = Decoder(J1939, TRUCK)
    for text in texts:
        decoder.feed(*frame(text))
    return decoder.values(at_s)


@pytest.mark.parametrize("identifier", ["18FEF100", "0CFEF117", "1CFEF1FD"])
def test_a_group_is_matched_whatever_its_priority_and_sender(identifier):
    assert decoded(f"{identifier}#FF0024FFFFFFFFFF")["speed_mps"] == pytest.approx(10)


@pytest.mark.parametrize("raw", ["00FB", "00FE", "FFFE", "00FF", "FFFF"])
def test_error_and_not_available_are_missing(raw):
    assert math.isnan(decoded("18FEF100#FF0024FFFFFFFFFF", f"18FEF100#FF{raw}FFFFFFFFFF")["speed_mps"])


def test_several_senders_each_fill_their_own_fields():
    values = decoded("18FEF100#FF0024FFFFFFFFFF", "18FEF121#FFFFFFDFFFFFFFFF")
    assert (values["speed_mps"], values["brake_switch"]) == (pytest.approx(10), 1)


def test_a_value_is_missing_before_three_of_its_periods_are_over():
    assert decoded("18FEF100#FF0024FFFFFFFFFF", at_s=0.21)["speed_mps"] == pytest.approx(10)
    assert math.isnan(decoded("18FEF100#FF0024FFFFFFFFFF", at_s=0.29)["speed_mps"])


def test_wheel_speeds_are_relative_to_the_front_axle_and_negative_in_reverse():
    values = decoded("18FEBF0B#00247D8D6DFFFFFF", "18FEC920#FFDFFFFFFFFFFFFF")
    wheels_kmh = measurements_from(0, values, TRUCK).wheel_speed_radps[:4] * 0.50924 * 3.6
    assert wheels_kmh == pytest.approx([-36, -37, -35, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("frames", "force_n"),
    [
        (["18F0010B#FF7DFFFFFFFFFFFF", "0CF00300#FFFAFFFFFFFFFFFF"], -3 * TRUCK.mass_kg),
        (["18F0010B#FF00FFFFFFFFFFFF", "0CF00300#FF7DFFFFFFFFFFFF"], 10000 / 0.50924),
        (["18FEF121#FFFFFFDFFFFFFFFF"], -TRUCK.mass_kg),
        (["0CF00300#FF7DFFFFFFFFFFFF"], math.nan),
    ],
    ids=["the brake beats the accelerator", "half the accelerator", "only a switch", "nothing known of the brake"],
)
def test_the_pedals_become_the_drivers_force(frames, force_n):
    request = motion_request_from(0, decoded(*frames), TRUCK, J1939.file.pedals)
    assert request.force_n == pytest.approx(force_n, nan_ok=True)


def test_what_is_written_reads_the_same_in_cantools_and_in_the_decoder():
    database, chance = cantools.database.Database(), random.Random(0)
    for name in ("j1939.dbc", "vmm.dbc"):
        database.add_dbc_file(SHARE / "config" / "can" / name)
    for binding in (each for each in bind(VMM, "signals", TRUCK) if not each.plus):
        bits, decoder = binding.bits, Decoder(VMM, TRUCK)
        physical = chance.randint(0, bits.most) * bits.scale + bits.offset
        (page,) = pages_of([binding])
        data = page.write({binding.name: physical * binding.factor})
        name = next(signal.name for signal in binding.message.signals if signal.start == bits.shift)
        assert database.decode_message(page.identifier, data)[name] == pytest.approx(physical)
        decoder.feed(0, page.identifier, True, data)
        assert decoder.values(0)[binding.name] == pytest.approx(physical * binding.factor)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([message.frame_id for message in VMM.messages.values()]) | st.integers(0, 2**32),
            st.booleans(),
            st.binary(max_size=12),
        )
    )
)
def test_no_frame_stops_the_decoder_or_gives_an_infinite_value(frames):
    decoder = Decoder(J1939, TRUCK)
    for each in frames:
        decoder.feed(0, *each)
    assert sum(vars(decoder.counts).values()) == len(frames)
    assert not any(map(math.isinf, decoder.vector(0)))
