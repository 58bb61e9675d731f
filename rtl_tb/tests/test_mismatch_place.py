"""Every tool gives a mismatch the same symbol, sample, LLR and tuser."""

import re

import pytest
from kit_runs import TINY, assert_verdict, change_lines, run, short_kit
from planted_faults import change, only

import pntrack
from pntrack.config import Config
from pntrack_rtl.simulation import sim

__all__ = ["run"]

GRANT = {"prbs": 1, "groups": 2, "per_group": 2, "length": 4, "modulation": "16qam", "slot": 17, "n_id": 1001}
CONFIG = Config().replace(
    {f"fixed.{key}": value for key, value in TINY.to_dict()["fixed"].items() if key != "row_step"}
    | {"grants": [GRANT | {"rnti": 3}], "rtl.lanes": 2, "fixed.taps": 4, "fixed.output_bits": 6, "vectors.symbols": 3}
    | {"tracker.output": "llr", "llr.cell_bits": 3, "llr.cross_bits": 1, "llr.bits": 4, "link.sample_rate_mhz": 245.76}
)
# TS 38.211 puts these pilots at samples 2, 3, 8 and 9. So sample 5 is the fourth of the 8 that have LLRs.
WRONG_LLR = 32 + 3 * 4 + 2
USER = 1 | 1 << 9 | 1 << 12 | 17 << 16 | 3 << 30 | 1001 << 32
PLACE = (
    f"symbol 1, sample 5, LLR 2, tuser 0x{USER:013x} (prbs 1, pattern 1, modulation 1, source 0, slot 17, "
    "ptrs_symbol 0, rnti 3, n_id 1001, first 0, terminal 0, bank 0)"
)
FAULT = """
  int beats = 0;
  always @(posedge clk_i) beats <= rst_i ? 0 : beats + 32'(m_axis_tvalid && m_axis_tready);
  assign m_axis_tdata = right_tdata ^ 64'(beats == 6 + 2) << 32 + 16;
endmodule
"""
PLAYS_BACK = """
library ieee; use ieee.std_logic_1164.all; use std.textio.all;
entity plays_back is
  port (clk_i, rst_i, s_axis_tlast, s_axis_tvalid, m_axis_tready : in std_logic;
        s_axis_tdata, s_axis_tkeep, s_axis_tuser : in std_logic_vector;
        s_axis_tready, m_axis_tlast, m_axis_tvalid : out std_logic; m_axis_tdata, m_axis_tkeep : out std_logic_vector);
end entity;
architecture from_file of plays_back is
begin
  s_axis_tready <= m_axis_tready;
  m_axis_tlast <= s_axis_tlast;
  m_axis_tvalid <= s_axis_tvalid;
  process
    file lanes : text open read_mode is "llr_lanes.mem";
    variable row : line;
    variable word : std_logic_vector(35 downto 0);
  begin
    for sample in 0 to 35 loop
      readline(lanes, row);
      hread(row, word);
      word(16) := not word(16) when sample = 12 + 5 else word(16);
      m_axis_tdata(32 * (sample mod 2) + 31 downto 32 * (sample mod 2)) <= word(31 downto 0);
      m_axis_tkeep(4 * (sample mod 2) + 3 downto 4 * (sample mod 2)) <= word(35 downto 32);
      if sample mod 2 = 1 then
        wait until rising_edge(clk_i) and s_axis_tvalid = '1' and m_axis_tready = '1';
      end if;
    end loop;
    wait;
  end process;
end architecture;
"""
BLOCKS = {
    "mine.sv": """
module mine (input clk_i, rst_i, output_valid, tuser_valid, input [11:0] output_data, input [51:0] tuser_data,
             output output_ready, tuser_ready, llr_valid, output [3:0] llr_data);
  logic [3:0] words[0:95];
  int sent = 0;
  initial $readmemh("wrong.mem", words);
  always @(posedge clk_i) sent <= rst_i ? 0 : sent + llr_valid;
  assign {output_ready, tuser_ready, llr_valid, llr_data} = {2'b11, sent < 96, words[sent]};
endmodule
""",
    "mine.vhd": """
library ieee; use ieee.std_logic_1164.all; use std.textio.all;
entity mine is
  port (clk_i, rst_i, output_valid, tuser_valid : in std_logic; output_data, tuser_data : in std_logic_vector;
        output_ready, tuser_ready : out std_logic := '1'; llr_valid : out std_logic := '1';
        llr_data : out std_logic_vector);
end entity;
architecture from_file of mine is
begin
  process
    file words : text open read_mode is "wrong.mem";
    variable row : line;
    variable word : std_logic_vector(3 downto 0);
  begin
    while not endfile(words) loop
      readline(words, row);
      hread(row, word);
      llr_data <= word;
      wait until rising_edge(clk_i) and rst_i = '0';
    end loop;
    llr_valid <= '0';
    wait;
  end process;
end architecture;
""",
}


def place_in(text):
    return re.search(r"symbol \d+, sample \d+[^:]*\)", text)[0]


@pytest.fixture(autouse=True)
def simulators(need):
    need("iverilog")
    need("ghdl")


def test_the_testbenches_sim_and_compare_agree_on_a_fault_in_a_core(run, tmp_path, monkeypatch):
    kit = short_kit(CONFIG, tmp_path / "kit")
    change(kit / "hdl/pnt_tracker.sv", ".m_axis_tdata,", ".m_axis_tdata(right_tdata),")
    change(kit / "hdl/pnt_tracker.sv", "  logic [63:0] load_symbol;", "  logic [63:0] load_symbol, right_tdata;")
    change(kit / "hdl/pnt_tracker.sv", "endmodule", FAULT)
    (tmp_path / "mine.vhd").write_text(PLAYS_BACK)
    for core in ([], ["--top", "plays_back", "mine.vhd"]):
        result = run(kit, *core, "+quick", "+dump=dump")
        assert_verdict(result, "with 1 mismatches")
        assert place_in(result.stdout) == place_in(pntrack.compare(kit, tmp_path / "dump").summary()) == PLACE
    only(monkeypatch, "back_to_back")
    assert place_in(sim.simulate(CONFIG, "icarus", vectors=kit).summary()) == PLACE


def test_the_testbenches_and_compare_agree_on_a_fault_in_a_block(run, tmp_path):
    kit = short_kit(CONFIG, tmp_path / "kit", "demap")
    (kit / "wrong.mem").write_text((kit / "llr.mem").read_text())
    change_lines(kit / "wrong.mem", lambda old: [f"{int(w, 16) ^ (n == WRONG_LLR):x}\n" for n, w in enumerate(old)])
    for name, text in BLOCKS.items():
        (tmp_path / name).write_text(text)
        result = run(kit, "--top", "mine", name, "+quick", "+dump=dump")
        assert_verdict(result, "with 1 mismatches")
        assert place_in(result.stdout) == place_in(pntrack.compare(kit, tmp_path / "dump").summary()) == PLACE
