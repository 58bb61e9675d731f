-- The ports of a core, as records.

library ieee;
use ieee.std_logic_1164.all;
use work.pnt_pkg.all;

package pnt_ports is
  type in_beat_t is record
    tdata         : std_logic_vector(LANES * IN_LANE_BITS - 1 downto 0);
    tkeep         : std_logic_vector(LANES * IN_LANE_BITS / 8 - 1 downto 0);
    tuser         : std_logic_vector(USER_BITS - 1 downto 0);
    tlast, tvalid : std_logic;
  end record;

  type out_beat_t is record
    tdata         : std_logic_vector(LANES * OUT_LANE_BITS - 1 downto 0);
    tkeep         : std_logic_vector(LANES * OUT_LANE_BITS / 8 - 1 downto 0);
    tlast, tvalid : std_logic;
  end record;

  type request_t is record
    awaddr, araddr                           : std_logic_vector(ADDRESS_BITS - 1 downto 0);
    wdata                                    : std_logic_vector(31 downto 0);
    wstrb                                    : std_logic_vector(3 downto 0);
    awvalid, wvalid, bready, arvalid, rready : std_logic;
  end record;

  type response_t is record
    rdata                                    : std_logic_vector(31 downto 0);
    bresp, rresp                             : std_logic_vector(1 downto 0);
    awready, wready, bvalid, arready, rvalid : std_logic;
  end record;

  type to_core_t is record
    clk, rst, m_axis_tready : std_logic;
    s_axis                  : in_beat_t;
    s_axil                  : request_t;
  end record;

  type from_core_t is record
    s_axis_tready, framing_error : std_logic;
    m_axis                       : out_beat_t;
    s_axil                       : response_t;
    has_framing, has_registers   : boolean;
  end record;

  -- pnt_core drives it.
  signal from_core : from_core_t;

  function to_logic(condition : boolean) return std_logic;
end package;

package body pnt_ports is
  function to_logic(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;
end package body;
