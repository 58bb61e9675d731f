-- Binds your core to the bench. run.sh edits a copy of this file. In another simulator, put your entity's name in the
-- place of your_core, and delete the marked lines of the ports that it does not have.

library ieee;
use ieee.std_logic_1164.all;
use work.pnt_ports.all;

entity pnt_core is
  port (to_core : in to_core_t);
end entity;

architecture binding of pnt_core is
begin
  from_core.has_framing <= true;  -- PNT_FRAMING
  from_core.has_registers <= true;  -- PNT_REGISTERS

  u_core : entity work.your_core
    port map (
      framing_error_o => from_core.framing_error,  -- PNT_FRAMING

      s_axil_awaddr  => to_core.s_axil.awaddr,  -- PNT_REGISTERS
      s_axil_awvalid => to_core.s_axil.awvalid,  -- PNT_REGISTERS
      s_axil_awready => from_core.s_axil.awready,  -- PNT_REGISTERS
      s_axil_wdata   => to_core.s_axil.wdata,  -- PNT_REGISTERS
      s_axil_wstrb   => to_core.s_axil.wstrb,  -- PNT_REGISTERS
      s_axil_wvalid  => to_core.s_axil.wvalid,  -- PNT_REGISTERS
      s_axil_wready  => from_core.s_axil.wready,  -- PNT_REGISTERS
      s_axil_bresp   => from_core.s_axil.bresp,  -- PNT_REGISTERS
      s_axil_bvalid  => from_core.s_axil.bvalid,  -- PNT_REGISTERS
      s_axil_bready  => to_core.s_axil.bready,  -- PNT_REGISTERS
      s_axil_araddr  => to_core.s_axil.araddr,  -- PNT_REGISTERS
      s_axil_arvalid => to_core.s_axil.arvalid,  -- PNT_REGISTERS
      s_axil_arready => from_core.s_axil.arready,  -- PNT_REGISTERS
      s_axil_rdata   => from_core.s_axil.rdata,  -- PNT_REGISTERS
      s_axil_rresp   => from_core.s_axil.rresp,  -- PNT_REGISTERS
      s_axil_rvalid  => from_core.s_axil.rvalid,  -- PNT_REGISTERS
      s_axil_rready  => to_core.s_axil.rready,  -- PNT_REGISTERS

      s_axil_awprot => "000",  -- PNT_PROT
      s_axil_arprot => "000",  -- PNT_PROT

      clk_i         => to_core.clk,
      rst_i         => to_core.rst,
      s_axis_tdata  => to_core.s_axis.tdata,
      s_axis_tkeep  => to_core.s_axis.tkeep,
      s_axis_tuser  => to_core.s_axis.tuser,
      s_axis_tlast  => to_core.s_axis.tlast,
      s_axis_tvalid => to_core.s_axis.tvalid,
      s_axis_tready => from_core.s_axis_tready,
      m_axis_tdata  => from_core.m_axis.tdata,
      m_axis_tkeep  => from_core.m_axis.tkeep,
      m_axis_tlast  => from_core.m_axis.tlast,
      m_axis_tvalid => from_core.m_axis.tvalid,
      m_axis_tready => to_core.m_axis_tready
    );
end architecture;
