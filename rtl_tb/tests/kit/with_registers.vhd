-- The example behind a register port that answers as an idle core's does. It takes address and data apart, as ours does not.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;

entity with_registers is
  port (
    clk_i, rst_i, s_axis_tlast, s_axis_tvalid, m_axis_tready : in std_logic;
    s_axis_tdata, s_axis_tkeep, s_axis_tuser : in std_logic_vector;
    s_axis_tready, m_axis_tlast, m_axis_tvalid : out std_logic;
    m_axis_tdata, m_axis_tkeep : out std_logic_vector;
    s_axil_awaddr, s_axil_wdata, s_axil_wstrb, s_axil_araddr : in std_logic_vector;
    s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready : in std_logic;
    s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid : out std_logic;
    s_axil_bresp, s_axil_rresp : out std_logic_vector(1 downto 0);
    s_axil_rdata : out std_logic_vector(31 downto 0)
  );
end entity;

architecture rtl of with_registers is
  signal has_address, has_data, whole, answering : std_logic;
  signal address : natural;
  signal data, sequence_word : unsigned(31 downto 0);
begin
  u_tracker : entity work.my_tracker
    port map (clk_i, rst_i, s_axis_tdata, s_axis_tkeep, s_axis_tuser, s_axis_tlast, s_axis_tvalid, s_axis_tready,
              m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tvalid, m_axis_tready);

  s_axil_awready <= not has_address;
  s_axil_wready <= not has_data;
  s_axil_arready <= not answering;
  s_axil_rvalid <= answering;

  process (clk_i)
  begin
    if rising_edge(clk_i) then
      if s_axil_awvalid and s_axil_awready then
        has_address <= '1';
        address <= to_integer(unsigned(s_axil_awaddr));
      end if;
      if s_axil_wvalid and s_axil_wready then
        has_data <= '1';
        data <= unsigned(s_axil_wdata);
        whole <= and s_axil_wstrb;
      end if;
      if s_axil_bvalid then
        s_axil_bvalid <= not s_axil_bready;
      elsif has_address and has_data then
        has_address <= '0';
        has_data <= '0';
        s_axil_bvalid <= '1';
        s_axil_bresp <= "10";
        if whole = '1' and address = REG_SEQUENCE and data(9 downto 0) < SLOTS_PER_FRAME
          and data(15 downto 12) < SYMBOLS_PER_SLOT and data(25 downto 16) <= MAX_N_ID then
          s_axil_bresp <= "00";
          sequence_word <= data;
        end if;
      end if;

      if answering then
        answering <= not s_axil_rready;
      elsif s_axil_arvalid then
        answering <= '1';
        s_axil_rresp <= "00";
        s_axil_rdata <= (others => '0');
        case to_integer(unsigned(s_axil_araddr)) is
          when REG_LAYOUT => s_axil_rdata <= std_logic_vector(to_unsigned(LAYOUT_ID, 32));
          when REG_SEQUENCE => s_axil_rdata <= std_logic_vector(sequence_word);
          when REG_SYMBOLS to REG_WEAK_ESTIMATE | REG_FILTER_SYMBOL => null;
          when others => s_axil_rresp <= "10";
        end case;
      end if;

      if rst_i then
        (has_address, has_data, s_axil_bvalid, answering) <= std_logic_vector'("0000");
        sequence_word <= to_unsigned(SEQUENCE_RESET, 32);
      end if;
    end if;
  end process;
end architecture;
