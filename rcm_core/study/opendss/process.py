"""The engine is native code, so it runs in a child process, in a scratch folder and against the clock."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import TypeAdapter

from rcm_core.errors import InputError, RcmError
from rcm_core.study.opendss.model import Model

TIME_LIMIT_S = 600.0


def load_model(path: Path, time_limit_s: float = TIME_LIMIT_S) -> Model:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Name the model's master file, such as Master.dss.")
    if find_spec("dss") is None:
        raise RcmError(
            "Reading an OpenDSS model needs the OpenDSS engine, which comes with rcm's extra 'opendss'. "
            "Install it with: pip install dss-python"
        )
    search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry)
    with TemporaryDirectory(prefix="rcm-opendss-") as scratch:
        result = Path(scratch, "circuit.json")
        try:
            child = subprocess.run(
                [sys.executable, "-B", "-P", "-m", f"{__package__}.circuit", path.absolute(), result],
                cwd=scratch,
                env=os.environ | {"PYTHONPATH": search_path},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=time_limit_s,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise RcmError(
                f"{path} was not read within {time_limit_s:g} seconds, so OpenDSS was stopped. Nothing was "
                "written. Import its feeders one at a time."
            ) from None
        if child.returncode or not result.exists():
            last_words = "".join(child.stderr.decode(errors="replace").strip().splitlines()[-1:])[:300]
            raise RcmError(
                f"OpenDSS stopped with status {child.returncode} while reading {path}. Nothing was written. "
                f"Check that the model loads in OpenDSS itself. {last_words}".strip()
            )
        answer = json.loads(result.read_text(encoding="utf-8"))
    if "error" in answer:
        raise InputError(answer["error"])
    return TypeAdapter(Model).validate_python(answer)
