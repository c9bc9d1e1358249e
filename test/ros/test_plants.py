"""A user's plant as a node."""

import json

from command_line import ROOT, vmm

FAILING = """
class Failing(MyPlant):
    def step(self, step_s, inputs):
        return super().step(step_s, inputs) | ({"speed_mps": float("nan")} if self.x_m > 5 else {})

    def close(self):
        print(f"closed beyond 5 m: {self.x_m > 5}", flush=True)
"""


def test_a_plant_drives_and_fails_alike_in_both_runners(tmp_path):
    (tmp_path / "mine.py").write_text((ROOT / "examples" / "my_plant.py").read_text() + FAILING)
    arguments = "sim", "s-curve", "--controller=none", "--plant=Failing", "--plugin=mine.py", "--json"
    results = [vmm(*arguments, "--runner", each, status=3, cwd=tmp_path) for each in ("inproc", "ros")]
    inproc, ros = (json.loads(result.stdout) for result in results)
    assert "The plant Failing" in ros["error"]
    assert (ros["error"], ros["trace_sha256"]) == (inproc["error"], inproc["trace_sha256"])
    assert [result.stderr.count("closed beyond 5 m: True") for result in results] == [1, 1]
