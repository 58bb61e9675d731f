import re
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.image import imread

from pntrack.io.configfile import load_config
from pntrack.link.oscillators import Oscillators
from pntrack.measure.loss import measure_loss
from pntrack.report import figures
from pntrack.report.page import analyse, write_report
from pntrack.vectors.manifest import Coverage, Situations
from pntrack.widths.probe import Probe

MARKUP = "<img src=x onerror=alert(1)>&amp;'"
SMALL = ["link.dft_size=120", "link.fft_size=256", "loss.symbols=112", "loss.target_ber=0.01"]
OCTANTS = Situations(block="cordic_arg", name="octants", reached=6, impossible=1, reason="why not", missed=["octant 7"])
COVERAGE = Coverage(symbols=10, situations=[OCTANTS])
PASSED = {
    **{"simulator": "icarus", "block": "top", "passed": True, "samples": 3360, "mismatches": 0, "latency": 180},
    **{"tests": {"vectors": "passed"}, "problems": (), "hdl": "the kit's hdl/", "signoff_samples": 1200},
    **{"coverage": COVERAGE.line, "not_reached": ("the frame's wrap",)},
}
FAILED = PASSED | {"passed": False, "mismatches": 7, "tests": {"vectors": MARKUP}, "latency": None}
FAILED["problems"] = (f"vectors: </pre>{MARKUP}",)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self.tags, self.texts = path, [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.tags[-1][0], text.strip()))

    def within(self, tag):
        return [text for last, text in self.texts if last == tag]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    table = folder / "noise.csv"
    table.write_text("offset_hz,dbc_hz\n1e3,-90\n1e5,-100\n1e6,-120\n")
    config = load_config(overrides=[*SMALL, f"phase_noise.tx={table}", "phase_noise.tx_carrier_ghz=10"])
    data = config.to_dict()
    data["phase_noise"]["tx"]["file"] = MARKUP
    config = config.from_dict(data)
    loss = measure_loss(config)
    return config, loss, Page(write_report(folder, analyse(config, loss), PASSED, COVERAGE))


@pytest.fixture(scope="module")
def lossy():
    """A design that never meets the target, with a refinement pass, and no phase noise to plot."""
    keys = ["phase_noise.tx=off", "phase_noise.rx=off", "fixed.input_bits=3", "tracker.refine=1", "loss.budget_db=1"]
    config = load_config(overrides=[*SMALL, *keys])
    return analyse(config, measure_loss(config, source=["my.toml"]))


@pytest.fixture(scope="module")
def bad(tmp_path_factory, lossy):
    return Page(write_report(tmp_path_factory.mktemp("bad"), lossy, FAILED, None))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("grade", "budget_db", "banner", "heading"),
    [("over", 1, "FAIL", "FAIL: the loss"), ("high", None, "WARNING", "PASS with a warning")],
)
def test_right_rtl_with_a_high_loss_is_not_green(lossy, tmp_path, grade, budget_db, banner, heading):
    loss = replace(lossy.loss, judged=replace(lossy.loss.judged, grade=grade, budget_db=budget_db))
    page = Page(write_report(tmp_path, replace(lossy, loss=loss), PASSED, COVERAGE))
    assert ("header", {"id": "verdict", "class": banner}) in page.tags
    assert page.within("h1")[0].startswith(heading) and page.within("title")[0].startswith(heading.split(":")[0])
    assert any("input_bits = 3 costs most" in text and "pntrack optimize my.toml" in text for text in page.within("p"))


def test_the_banner_says_whose_hdl_ran_and_what_was_not_reached(good):
    page = good[2]
    banner = " ".join(text for _, text in page.texts).partition("Constellations")[0]
    assert ("header", {"id": "verdict", "class": "PASS"}) in page.tags
    assert all(part in banner for part in ("the kit's hdl/", COVERAGE.line, "the frame's wrap"))
    assert {"octants", "octant 7", "why not"} <= set(page.within("td"))


def test_the_verdict_comes_first_with_the_loss(good):
    _, loss, page = good
    body = [text for tag, text in page.texts if tag not in ("title", "style")]
    assert body[0].startswith("PASS")
    assert body[1].startswith("3,360 samples and 0 mismatches")
    assert float(re.search(r"Loss (\S+) dB", body[2])[1]) == pytest.approx(loss.loss_db, abs=0.0005)


def test_a_failed_simulation_is_never_called_a_pass(bad):
    assert bad.within("title")[0].startswith("FAIL")
    assert bad.within("h1")[0].startswith("FAIL")
    assert not [text for tag, text in bad.texts if "PASS" in text and tag != "style"]
    assert any("7 mismatches" in text for text in bad.within("p"))
    assert ("p", {"class": "loss missed"}) in bad.tags


def test_the_page_needs_no_other_file(good, bad):
    for page, plots in ((good[2], 6), (bad, 5)):
        links = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")]
        assert len(links) == plots
        assert all(link.startswith("data:image/png;base64,") for link in links)
        assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}


def test_markup_stays_text_and_the_extension_rule_is_stated(good, bad):
    (line,) = (text for _, text in good[2].texts if text.startswith(f": {MARKUP}"))
    assert "above 1 MHz" in line
    assert MARKUP in bad.within("td")
    assert f"vectors: </pre>{MARKUP}" in bad.within("pre")


def test_the_tables_know_the_refinement(bad):
    assert {"accumulator", "error_1", "correction_1", "pass 1 correction", "total"} <= set(bad.within("td"))


def test_the_configuration_on_the_page_reproduces_the_run(good, tmp_path):
    config, _, page = good
    (tmp_path / "config.toml").write_text(page.within("pre")[-1], encoding="utf-8")
    assert load_config(tmp_path / "config.toml") == config


@pytest.mark.parametrize("overrides", [[], ["link.waveform=single-carrier", "link.sample_rate_mhz=0.1"]])
def test_the_plotted_spectrum_is_that_of_the_model(overrides):
    config = load_config(overrides=overrides)
    offset_hz, level = np.array(list(figures.generated_spectrum(config))).T
    assert offset_hz.max() / offset_hz.min() > 2000
    assert np.abs(10 * np.log10(level / Oscillators.of(config)(offset_hz))).max() < 1


def test_the_plotted_estimate_follows_the_true_phase_and_refinement_closer():
    config = load_config("paper-300ghz-l64", ["tracker.refine=2"])
    true, estimated, refined = (line.get_ydata() for line in figures.phases(Probe.of(config)).axes[0].lines[:3])
    assert np.std(refined - true) < np.std(estimated - true) < np.std(true) / 2


def test_chromium_shows_a_failure_in_red_on_the_first_screen(bad, need, tmp_path):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--window-size=1000,700"]
    files = [f"--user-data-dir={tmp_path / 'profile'}", f"--screenshot={tmp_path / 'page.png'}", bad.path.as_uri()]
    subprocess.run([need("chromium"), *flags, *files], check=True, capture_output=True)
    red, green, blue = np.moveaxis(imread(tmp_path / "page.png")[..., :3], 2, 0)
    assert np.mean((red > 0.6) & (green < 0.2) & (blue < 0.2)) > 0.1
