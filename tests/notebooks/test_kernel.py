"""The example notebooks, interrupts, progress bars and the magic, in a real Jupyter kernel."""

import json
import math
import time
from pathlib import Path

import pytest
from jupyter_client import KernelManager
from long_calls import CALLS

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted(path.name for path in ROOT.glob("examples/*.ipynb"))
STOP_SECONDS = 1.0

pytestmark = pytest.mark.xdist_group("kernel")


class Kernel:
    def __init__(self, folder):
        self.manager = KernelManager(transport="ipc", ip=str(folder / "socket"))
        self.manager.start_kernel(cwd=ROOT / "examples")
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(60)

    def outputs(self, code, hook=lambda content: None):
        found = []

        def collect(message):
            if message["msg_type"] in ("stream", "display_data", "execute_result", "error"):
                content = message["content"]
                # The kernel flushes on a timer, and may cut one print into several messages.
                if found and "name" in content and found[-1].get("name") == content["name"]:
                    found[-1]["text"] += content["text"]
                else:
                    found.append(content)
                hook(found[-1])

        self.client.execute_interactive(code, output_hook=collect, timeout=120, stop_on_error=False)
        return found

    def run(self, code):
        found = self.outputs(code)
        assert not [output for output in found if "ename" in output]
        return found


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    kernel = Kernel(tmp_path_factory.mktemp("k"))
    kernel.run(f"import sys; sys.path += {[str(ROOT), str(ROOT / 'tests')]}")
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel(now=True)


def shown(outputs):
    """The kinds of output, and their text. Pictures and floats may differ between machines."""
    texts = ["".join(o.get("text") or o["data"]["text/plain"]) for o in outputs]
    kinds = [sorted(o.get("data", ())) for o in outputs]
    return kinds, [text for text in texts if not text.startswith(("<Figure", "array"))]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_gives_its_saved_outputs(kernel, name):
    kernel.run("%reset -f")
    cells = json.loads((ROOT / "examples" / name).read_text(encoding="utf-8"))["cells"]
    for cell in cells:
        if cell["cell_type"] == "code":
            found = kernel.run("".join(cell["source"]))
            # Matplotlib says so on standard error when it first lists the fonts.
            printed = [output for output in found if output.get("name") != "stderr"]
            assert shown(printed) == shown(cell["outputs"])


@pytest.mark.parametrize("engine", CALLS)
def test_an_interrupt_stops_the_engine_and_the_next_call_works(kernel, engine, delay=0.5):
    kernel.run(f"from long_calls import *; call = CALLS[{engine!r}]()")
    sent = []

    def press(output):
        if output.get("text") == "started\n":
            time.sleep(delay)
            sent.append(time.time())
            kernel.manager.interrupt_kernel()

    code = """
import time
print("started", flush=True)
try:
    call()
except KeyboardInterrupt:
    stopped, used = time.time(), time.process_time()
    time.sleep(0.2)
    print(stopped, time.process_time() - used)
"""
    printed = "".join(o["text"] for o in kernel.outputs(code, press) if o.get("name") == "stdout")
    stopped, used = map(float, printed.split()[1:])
    assert stopped - sent[0] < STOP_SECONDS and used < 0.1
    (answer,) = kernel.run("cones.det_crt([[k**j for j in range(30)] for k in range(30)]) % 1009")
    assert int(answer["data"]["text/plain"]) == vandermonde(30) % 1009


def vandermonde(size):
    return math.prod(map(math.factorial, range(size)))


def test_a_long_call_shows_a_bar(kernel):
    kernel.run("from long_calls import *; call = CALLS['crt']()")
    *bar, error = kernel.outputs("call(time_limit=7)")
    assert error["ename"] == "TimeLimitError"
    assert "%|" in "".join(output["text"] for output in bar)


def test_the_gdcc_magic(kernel):
    kernel.run("%load_ext sympy_cones")
    (answer,) = kernel.run("%%gdcc half(3, X)\nhalf(A, B) :- true | alg#2*B = A.")
    assert answer["data"]["text/plain"] == "{'X': 3/2}"
    assert r"X = \frac{3}{2}" in answer["data"]["text/latex"]
