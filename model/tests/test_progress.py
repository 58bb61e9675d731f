from pntrack.config import Config
from pntrack.engines import build_rom


def test_the_design_of_a_rom_reports_its_steps_and_is_still_kept():
    config = Config().replace({"link.dft_size": 61, "tracker.filter": "robust", "tracker.refine": 1})
    heard = []
    rom = build_rom(config, lambda *event: heard.append(event))
    assert {("robust design of Z", 0, 25), ("robust design of Z", 25, 25), ("design of the passes", 1, 1)} <= set(heard)
    heard.clear()
    assert build_rom(config) is rom
    build_rom(config.replace({"link.snr_db": 19}))
    assert heard == []
