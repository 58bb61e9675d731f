"""What a signal's name says about it. Only names and widths ever tell signals apart, never the words expected."""

import re

RE, IM = {"i", "re", "real"}, {"q", "im", "imag", "imaginary", "quad", "quadrature"}
_EXPECTED = re.compile(r"(exp|ref|gold)(ect|ected|erence|en|data)?|c?model|want(ed)?|ideal|pred(icted)?|truth|matlab")
_WAYS = {"in": {"s", "in", "din", "input"}, "out": {"m", "out", "dout", "output", "result", "got", "dut"}}
_PLAIN = {"data", "tdata", "dat", "axis", "word", "value", "hex", "o"}
_ROLES = {
    "valid": r"(.* )?(t?valid|vld|dv|strobe|stb)",
    "ready": r"(.* )?(t?ready|rdy)",
    "clock": r"(.* )?a?(clk|clock)",
    "symbol": r"sym|symbol",
    "index": r"n|k|no|row|sample|(.* )?(index|idx|addr|address)|sample (in buffer|no|number)",
    "time": r"t|[fpnum]?s|seconds?|time.*|.* time|cyc|cycles?|ticks?|beat",
    "keep": r"(.* )?t?keep",
    "enable": r"(.* )?(en|enable|busy|state|flags?)",
    "other": r"sample in window|(.* )?(a?rstn?|a?resetn?|t?last|tstrb|t?user|tid|tdest|trigger|gap|delta|count|"
    r"cnt|level|bank|slot|lane|mag|magnitude|abs|power)",
}


def path(name: str) -> list[str]:
    """["top", "core", "tdata"] from "top/core/tdata[23:0]", and ["I"] from "I (LSB)"."""
    return re.split(r"[/.|]", re.sub(r"\s*(\[[^]]*\]|\([^)]*\))", "", name).strip(" ./"))


def words(text: str) -> list[str]:
    text = re.sub(r"(?i)\bin[ _-]?phase", "re", text)
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def role(name: str) -> str:
    """A key of _ROLES; or nothing, for a signal that may carry the words."""
    leaf = " ".join(words(path(name)[-1]))
    bare = leaf if re.fullmatch("sample [iq]", leaf) else re.sub(r"( (i|o|q|n|ni|in|out|reg|\d+))+$", "", leaf)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, bare)), "")


def says_expected(name: str) -> bool:
    return any(map(_EXPECTED.fullmatch, words(name)))


def says_data(name: str) -> bool:
    leaf = path(name)[-1]
    return says_expected(leaf) or not set(words(leaf)).isdisjoint({*_PLAIN, *RE, *IM, *_WAYS["in"], *_WAYS["out"]})


def way(name: str) -> str:
    """in, out or nothing: the stream's direction. A ready goes against its stream, so ready_i is the output's."""
    found = words(" ".join(path(name)[-2:]))
    suffixes = {"o": "in", "i": "out"} if role(name) == "ready" else {"o": "out", "i": "in"}
    named = (way for word in reversed(found) for way, known in _WAYS.items() if word in known)
    return next(named, "") or (suffixes.get(found[-1], "") if len(found) > 1 else "")


def stem(name: str) -> set[str]:
    """What a stream's data, valid and ready have in common, apart from their direction."""
    found = {word for word in words(path(name)[-1]) if role(word) not in ("valid", "ready", "keep")}
    return found - _PLAIN - RE - IM - _WAYS["in"] - _WAYS["out"]


def ends_with_way(name: str) -> bool:
    """As ready_out does, which may be the output stream's, or an output port and so the input stream's."""
    return bool(re.search(r"\w (in|out)(put)?$", " ".join(words(path(name)[-1]))))


def is_of(name: str, ours: list[str], others: list[str], rivals: list[str]) -> bool:
    """Whether a ready has only the stems of our signals, as m_axis.tready but not cfg_ready, and is not an input's.

    Beside a rival, its own name must tie it to the stream, unless the two are one signal of two interfaces.
    """
    stems = {word for signal in ours for part in path(signal) for word in stem(part)}
    may_be_input = "in" in map(way, [name] if way(name) else others) and "in" not in map(way, ours)
    is_tied = (stem(name) or way(re.sub(r"(?i)\bdut\b", "", name))) and not ends_with_way(name)
    has_rival = any(path(rival)[-1] != path(name)[-1] for rival in rivals)
    return not may_be_input and bool(is_tied or not has_rival) and all(stem(part) <= stems for part in path(name))


def are_parts(re_name: str, im_name: str) -> bool:
    """Whether the names differ in one word, which is I in the first and Q in the second."""
    ours, theirs = (words(" ".join(path(name))) for name in (re_name, im_name))
    differ = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b]
    return len(ours) == len(theirs) and len(differ) == 1 and differ[0][0] in RE and differ[0][1] in IM
