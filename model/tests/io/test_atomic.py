import json

import pytest

from pntrack.errors import InputError
from pntrack.io.atomic import LEDGER, output_file, output_folder


def publish(folder, files):
    with output_folder(folder) as staged:
        for name, content in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).write_text(content)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LEDGER)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_second_run_replaces_ours_and_keeps_theirs(tmp_path):
    publish(out := tmp_path / "a" / "b", {"one": "1", "old/two": "2"})
    (out / "notes").write_text("mine")
    publish(out, {"one": "new", "three": "3"})
    assert contents(out) == {"one": "new", "three": "3", "notes": "mine"}
    assert not (out / "old").exists()


@pytest.mark.parametrize("name", ["notes", "notes/inside"])
def test_a_foreign_file_in_the_way_stops_everything(tmp_path, name):
    publish(tmp_path, {"one": "1"})
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="notes exists and pntrack did not write it"):
        publish(tmp_path, {"one": "new", name: "x"})
    with pytest.raises(InputError, match="notes exists"), output_folder(tmp_path, [name]):
        pytest.fail("the work began")
    assert contents(tmp_path) == {"one": "1", "notes": "mine"}


def test_one_command_may_write_inside_the_output_of_another(tmp_path):
    publish(tmp_path, {"report": "1", "vectors/rom": "1"})
    publish(tmp_path / "vectors", {"rom": "2", "tap": "2"})
    publish(tmp_path, {"report": "3", "vectors/rom": "3", "vectors/tap": "3"})
    assert set(contents(tmp_path).values()) == {"3"}


def test_a_ledger_gives_no_right_outside_its_folder(tmp_path):
    (tmp_path / "theirs").write_text("mine")
    (out := tmp_path / "out").mkdir()
    (out / LEDGER).write_text(json.dumps(["../theirs", str(tmp_path / "theirs")]))
    publish(out, {"one": "1"})
    assert contents(tmp_path) == {"theirs": "mine", "out/one": "1"}


@pytest.mark.parametrize("output", [output_folder, lambda path: output_file(path, lambda _: True)])
def test_an_interrupt_leaves_nothing(tmp_path, output):
    with pytest.raises(KeyboardInterrupt), output(tmp_path / "a" / "b") as staged:
        (staged / "half" if staged.is_dir() else staged).write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    with pytest.raises(InputError, match="did not write it"), output_file(tmp_path / "a", lambda _: False) as staged:
        staged.write_text("ours")
        (tmp_path / "a").write_text("mine")
    assert contents(tmp_path) == {"a": "mine"}


def test_a_file_cannot_be_a_folder(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="not a folder"):
        publish(tmp_path / "a", {})
    with pytest.raises(InputError, match="cannot write"):
        publish(tmp_path / "a" / "b", {})
