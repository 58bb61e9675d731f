"""File lists as simulators' users write them."""

import pytest

from pntrack.errors import InputError
from pntrack_rtl.user_core import UserCore


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name in ("rtl/a.sv", "rtl/b c.v", "rtl/inc/d.svh", "lib/e.sv", "rom.hex"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIB", str(tmp_path / "lib"))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_form_is_read(project, encoding):
    lines = [
        "// the core",
        "-sv +libext+.v+.sv",
        "+incdir+inc /* beside",
        "the list */ +define+FAST+WIDTH=8'hFF \\",
        '-DNAME="a b" -GDEPTH=4',
        "a.sv  # beside the list",
        "rtl\\b c.v",
        "-f more.f",
    ]
    (project / "rtl/core.f").write_bytes("\r\n".join(lines).encode(encoding))
    (project / "more.f").write_text("-y ${LIB}\n-v $(LIB)/e.sv\nrom.hex\nrtl/a.sv\n")
    core = UserCore([], "top", file_lists=["rtl/core.f"])
    assert [file.resolve() for file in core.hdl] == [project / name for name in ("rtl/a.sv", "rtl/b c.v", "lib/e.sv")]
    assert [file.name for file in (*core.data, *core.files.includes, *core.files.libraries)] == [
        "rom.hex",
        "inc",
        "lib",
    ]
    assert core.files.defines == {"FAST": "", "WIDTH": "8'hFF", "NAME": '"a b"'}
    assert core.files.parameters == {"DEPTH": "4"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("missing.sv", "line 2: there is no file 'missing.sv'"),
        ("$NOT_SET/a.sv", "line 2: the variable NOT_SET is not set"),
        ("-timescale=1ns/1ps", "line 2: the option '-timescale=1ns/1ps' is not known"),
        ("-f core.f", "lists itself"),
        ("-y", "nothing follows -y"),
        ("twice.sv", "may be twice.sv or rtl/twice.sv"),
    ],
)
def test_a_bad_line_is_named(project, line, message):
    for folder in (project, project / "rtl"):
        (folder / "twice.sv").touch()
    (project / "rtl/core.f").write_text(f"a.sv\n{line}\n")
    with pytest.raises(InputError, match=message):
        UserCore(["rtl/core.f"], "top")
