import json

import pytest
from records import record

from drvg.errors import BadInput
from drvg.evaluation.run_log import RunLog, distinct

LINE = json.dumps(record()).encode()


def log_of(folder, data):
    (folder / "runs.jsonl").write_bytes(data)
    return RunLog(folder)


@pytest.mark.parametrize("length", [1, 9, 60, len(LINE) - 1])
def test_a_line_cut_short_by_a_crash_is_dropped_and_spoils_no_other(tmp_path, length):
    log = log_of(tmp_path, LINE + b"\n" + LINE[:length])
    assert len(log.read()) == 1
    log.append([record(layers=8)])
    assert [json.loads(line)["layers"] for line in log.path.read_text().splitlines()] == [36, 8]


@pytest.mark.parametrize(
    "data",
    [LINE, b"\xef\xbb\xbf" + LINE + b"\r\n\r\n", b"\n " + LINE.replace(b": 36", b": 36.0") + b"\n"],
)
def test_a_file_saved_by_an_editor_is_read_and_added_to(tmp_path, data):
    log = log_of(tmp_path, data)
    log.append([record(layers=8)])
    assert [run.layers for run in log.read()] == [36, 8]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"my notes", "line 2: this is not one JSON"),
        (LINE[:50] + b"\n", "line 2: this is not one JSON"),
        (b"[1]", "line 2: this is not a result"),
        (record(format=2), "not 2: upgrade drvg"),
        (record(status="fine"), "'status' must be"),
        (record(cost="8"), "'cost' cannot be '8'"),
        (record(cost=float("nan")), "'cost' cannot be nan"),
        (record(planner="=$x$\n"), "'planner' cannot be"),
        (record(digest="../a"), "'digest' cannot be"),
        (record(margin=float("nan")), "'margin' cannot be nan"),
        (record(path=[[1, 2]]), "'path' must be"),
        (record(roadmap={}), "'vertices' is missing"),
    ],
)
def test_a_line_that_is_no_result_is_named_and_left_alone(tmp_path, line, cause):
    data = LINE + b"\n" + (line if isinstance(line, bytes) else json.dumps(line).encode())
    log = log_of(tmp_path, data)
    with pytest.raises(BadInput, match=cause):
        log.open_for([])
    assert log.path.read_bytes() == data


def test_a_file_in_utf16_is_read_and_added_to(tmp_path):
    log = log_of(tmp_path, (LINE.decode() + "\r\n").encode("utf-16"))
    log.open_for([])
    log.append([record(layers=8)])
    assert [run.layers for run in log.read()] == [36, 8]


def test_a_run_counts_once_however_its_scenario_was_spelt(tmp_path):
    log = RunLog(tmp_path)
    log.append(record(scenario=name, digest="1") for name in ("maps/a.xml", "/home/maps/a.xml"))
    log.append([record(scenario="others/a.xml", digest="2")])
    assert [run.scenario for run in distinct(log.read())] == ["maps/a.xml", "others/a.xml"]
