import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from pntrack.errors import InputError, InputWarning
from pntrack.io.atomic import output_file, output_folder
from pntrack.io.ledger import LEDGER


def publish(folder, files, command="first", force=False):
    with output_folder(folder, command, force=force) as staged:
        for name, content in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).write_text(content)


def publish_file(file, content, command="first", force=False):
    with output_file(file, command, lambda old: old.read_text().startswith("marked"), force) as staged:
        staged.write_text(content)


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
    with pytest.raises(InputError, match="notes exists"), output_folder(tmp_path, "first", [name]):
        pytest.fail("the work began")
    assert contents(tmp_path) == {"one": "1", "notes": "mine"}


def test_an_edit_stops_a_rerun_before_the_work_unless_it_is_forced(tmp_path):
    publish(tmp_path, {"one": "1", "two": "2"})
    for name in ("one", "two"):
        (tmp_path / name).write_text("9")
    with pytest.raises(InputError, match=r"one has changed .*--force"), output_folder(tmp_path, "first"):
        pytest.fail("the work began")
    publish(tmp_path, {"one": "new"}, force=True)
    assert contents(tmp_path) == {"one": "new", "two": "9"}
    publish(tmp_path, {"one": "newer"})


def test_another_command_neither_removes_nor_replaces(tmp_path):
    publish(tmp_path, {"one": "1", "inner/two": "2"})
    publish(tmp_path, {"three": "3", "one": "1"}, "second")
    publish(tmp_path, {}, "second")
    for folder, name in ((tmp_path, "one"), (tmp_path / "inner", "two")):
        with pytest.raises(InputError, match="written by `first`, not by `second`"):
            publish(folder, {name: "new"}, "second")
        with pytest.raises(InputError, match="written by `first`"):
            publish_file(folder / name, "new", "second")
    assert contents(tmp_path) == {"one": "1", "inner/two": "2"}


def test_a_folder_of_the_first_release_is_rewritten_and_a_copy_kept(tmp_path):
    for name in ("same", "edited", "other"):
        (tmp_path / name).write_text(name)
    (tmp_path / LEDGER).write_text(json.dumps(["same", "edited", "other"]))
    with pytest.warns(InputWarning, match="pntrack-backup-1"):
        publish(tmp_path, {"same": "same", "edited": "new"})
    publish(tmp_path, {"same": "1", "edited": "2"})
    assert contents(tmp_path) == {"same": "1", "edited": "2", "other": "other", "pntrack-backup-1/edited": "edited"}


def test_a_single_file_follows_the_same_rules(tmp_path):
    (file := tmp_path / "a").write_text("marked, of unknown age")
    with pytest.warns(InputWarning, match="kept"):
        publish_file(file, "marked 1")
    publish_file(file, "marked 2")
    assert contents(tmp_path) == {"a": "marked 2", "pntrack-backup-1/a": "marked, of unknown age"}
    file.write_text("marked 3")
    with pytest.raises(InputError, match="has changed"):
        publish_file(file, "marked 4")
    publish_file(file, "marked 4", force=True)
    assert file.read_text() == "marked 4"


def test_a_ledger_gives_no_right_outside_its_folder(tmp_path):
    publish(out := tmp_path / "out", {"one": "mine"})
    (tmp_path / "theirs").write_text("mine")
    entry = json.loads((out / LEDGER).read_text())["one"]
    (out / LEDGER).write_text(json.dumps(dict.fromkeys(["one", "../theirs", str(tmp_path / "theirs")], entry)))
    publish(out, {"one": "1"})
    assert contents(tmp_path) == {"theirs": "mine", "out/one": "1"}


@pytest.mark.parametrize("output", [output_folder, lambda path, command: output_file(path, command, lambda _: True)])
def test_an_interrupt_leaves_nothing(tmp_path, output):
    with pytest.raises(KeyboardInterrupt), output(tmp_path / "a" / "b", "first") as staged:
        (staged / "half" if staged.is_dir() else staged).write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_an_interrupt_waits_until_all_is_published(tmp_path, monkeypatch, request):
    # A shell's background job ignores SIGINT.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    publish(tmp_path, {"one": "1", "two": "1"})
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (replace(*paths), os.kill(os.getpid(), signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, {"one": "2", "two": "2"})
    assert contents(tmp_path) == {"one": "2", "two": "2"}


def test_a_second_writer_is_refused_and_a_killed_one_leaves_no_lock(tmp_path):
    code = (
        "import pathlib, sys\nfrom pntrack.io.atomic import output_folder\n"
        "with output_folder(pathlib.Path(sys.argv[1]), 'first') as staged:\n"
        "    (staged / 'half').touch(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as one:
        one.stdout.readline()
        with pytest.raises(InputError, match="another pntrack command is writing"):
            publish(tmp_path, {"one": "1"})
        one.kill()
    publish(tmp_path, {"one": "1"})
    assert contents(tmp_path) == {"one": "1"}


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    file = tmp_path / "a"
    with pytest.raises(InputError, match="did not write it"), output_file(file, "first", lambda _: False) as staged:
        staged.write_text("ours")
        file.write_text("mine")
    assert contents(tmp_path) == {"a": "mine"}


def test_a_file_cannot_be_a_folder(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="not a folder"):
        publish(tmp_path / "a", {})
    with pytest.raises(InputError, match="cannot write"):
        publish(tmp_path / "a" / "b", {})
