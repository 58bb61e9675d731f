-- The AXI4-Lite master. Each channel works through the queued accesses at its own pace, and drives junk between them.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pnt_pkg.all;
use work.pnt_dice.all;
use work.pnt_ports.all;
use work.pnt_verdict.all;

package pnt_host is
  constant HOST_DEPTH : positive := 4;

  type access_t is record
    address : std_logic_vector(ADDRESS_BITS - 1 downto 0);
    data    : std_logic_vector(31 downto 0);
    strobes : std_logic_vector(3 downto 0);
    answer  : std_logic_vector(1 downto 0);
  end record;
  type accesses_t is array (0 to HOST_DEPTH - 1) of access_t;

  type channel_t is record
    transfers, waited : natural;
  end record;

  type host_t is record
    -- Set by the steps. tb/parts/README.md explains each.
    address_wait, data_wait, answer_wait, timeout : natural;
    -- While `listing`, a read is printed and not checked.
    enabled, listing                              : boolean;
    dice                                          : dice_t;
    write_queue, read_queue                       : accesses_t;
    writes, reads, write_quiet, read_quiet        : natural;
    aw, w, b, ar, r                               : channel_t;
    request                                       : request_t;
    held                                          : response_t;
  end record;

  procedure restart(host : inout host_t);
  -- At each rising edge.
  procedure step(host : inout host_t; resetting : boolean);
end package;

package body pnt_host is
  constant OKAY : std_logic_vector(1 downto 0) := "00";
  constant SLVERR : std_logic_vector(1 downto 0) := "10";
  -- AXI4-Lite has no such answer. In a step, it stands for either of the two.
  constant EITHER : std_logic_vector(1 downto 0) := "01";
  alias response is from_core.s_axil;

  procedure restart(host : inout host_t) is
  begin
    host.writes := 0;
    host.reads := 0;
    host.aw := (0, 0);
    host.w := (0, 0);
    host.b := (0, 0);
    host.ar := (0, 0);
    host.r := (0, 0);
    host.request.awvalid := '0';
    host.request.wvalid := '0';
    host.request.arvalid := '0';
  end procedure;

  -- A counter's 32 bits do not fit an integer.
  function decimal(word : std_logic_vector) return string is
  begin
    if is_x(word) or unsigned(word) < 10 then
      return to_string(to_integer(unsigned(word)));
    end if;
    return decimal(std_logic_vector(unsigned(word) / 10)) & to_string(to_integer(unsigned(word) mod 10));
  end function;

  procedure count(channel : inout channel_t; valid, ready : std_logic) is
  begin
    if valid = '1' and is_x(ready) then
      verdict.fail("X or Z on a valid or a ready of the register port");
    end if;
    channel.transfers := channel.transfers + boolean'pos(valid = '1' and ready = '1');
  end procedure;

  procedure watch_writes(host : inout host_t) is
    constant done : natural := host.b.transfers;
    constant oldest : access_t := host.write_queue(done mod HOST_DEPTH);
  begin
    if response.bvalid = '1' and (done = host.aw.transfers or done = host.w.transfers) then
      verdict.fail("bvalid is high, but no write has both its address and its data taken");
    end if;
    if host.b.waited > 0 and (response.bvalid /= '1' or response.bresp /= host.held.bresp) then
      verdict.fail("the answer to a write changed during a stall");
    end if;
    host.b.waited := host.b.waited + 1 when response.bvalid and not host.request.bready else 0;
    host.write_quiet := 0 when done = host.writes or response.bvalid = '1' else host.write_quiet + 1;
    if host.write_quiet > host.timeout then
      verdict.fail("the write to register " & hex(oldest.address) & " gets no answer (+timeout=N waits longer)");
    end if;
    if response.bvalid = '1' and host.request.bready = '1' and response.bresp /= oldest.answer then
      verdict.fail("the write of " & hex(oldest.data) & " to register " & hex(oldest.address) & " has bresp "
                   & to_string(response.bresp) & ", not " & to_string(oldest.answer));
    end if;
    count(host.b, response.bvalid, host.request.bready);
    count(host.aw, host.request.awvalid, response.awready);
    count(host.w, host.request.wvalid, response.wready);
  end procedure;

  procedure watch_reads(host : inout host_t) is
    constant done : natural := host.r.transfers;
    constant oldest : access_t := host.read_queue(done mod HOST_DEPTH);
  begin
    if response.rvalid = '1' and done = host.ar.transfers then
      verdict.fail("rvalid is high, but no read has its address taken");
    end if;
    if host.r.waited > 0
      and (response.rvalid /= '1' or response.rresp /= host.held.rresp or response.rdata /= host.held.rdata) then
      verdict.fail("the answer to a read changed during a stall");
    end if;
    host.r.waited := host.r.waited + 1 when response.rvalid and not host.request.rready else 0;
    host.read_quiet := 0 when done = host.reads or response.rvalid = '1' else host.read_quiet + 1;
    if host.read_quiet > host.timeout then
      verdict.fail("the read of register " & hex(oldest.address) & " gets no answer (+timeout=N waits longer)");
    end if;
    if response.rvalid and host.request.rready then
      if host.listing then
        if response.rresp = OKAY then
          print("register " & to_string(to_integer(unsigned(oldest.address))) & " = " & decimal(response.rdata));
        end if;
      elsif (oldest.answer = EITHER and response.rresp /= OKAY and response.rresp /= SLVERR)
        or (oldest.answer /= EITHER and response.rresp /= oldest.answer) then
        verdict.fail("the read of register " & hex(oldest.address) & " has rresp " & to_string(response.rresp) & ", not "
                     & to_string(oldest.answer));
      elsif response.rresp = OKAY and response.rdata /= oldest.data then
        verdict.fail("register " & hex(oldest.address) & " reads " & hex(response.rdata) & ", not " & hex(oldest.data));
      end if;
    end if;
    count(host.r, response.rvalid, host.request.rready);
    count(host.ar, host.request.arvalid, response.arready);
  end procedure;

  -- A channel that is free offers its next transfer once that has waited long enough.
  procedure pace(channel : inout channel_t; queued, delay : natural; valid : out std_logic) is
    constant pending : boolean := channel.transfers < queued;
  begin
    valid := to_logic(pending and channel.waited >= delay);
    channel.waited := channel.waited + 1 when pending and channel.waited < delay else 0;
  end procedure;

  procedure drive(host : inout host_t) is
    alias request is host.request;
  begin
    if request.awvalid = '0' or response.awready = '1' then
      pace(host.aw, host.writes, host.address_wait, request.awvalid);
      draw_junk(host.dice, request.awaddr);
      if request.awvalid then
        request.awaddr := host.write_queue(host.aw.transfers mod HOST_DEPTH).address;
      end if;
    end if;
    if request.wvalid = '0' or response.wready = '1' then
      pace(host.w, host.writes, host.data_wait, request.wvalid);
      draw_junk(host.dice, request.wdata);
      draw_junk(host.dice, request.wstrb);
      if request.wvalid then
        request.wdata := host.write_queue(host.w.transfers mod HOST_DEPTH).data;
        request.wstrb := host.write_queue(host.w.transfers mod HOST_DEPTH).strobes;
      end if;
    end if;
    if request.arvalid = '0' or response.arready = '1' then
      pace(host.ar, host.reads, host.address_wait, request.arvalid);
      draw_junk(host.dice, request.araddr);
      if request.arvalid then
        request.araddr := host.read_queue(host.ar.transfers mod HOST_DEPTH).address;
      end if;
    end if;
    request.bready := to_logic(host.b.waited >= host.answer_wait);
    request.rready := to_logic(host.r.waited >= host.answer_wait);
  end procedure;

  procedure step(host : inout host_t; resetting : boolean) is
  begin
    if host.enabled and not resetting then
      if is_x(response.bvalid) or is_x(response.rvalid) then
        verdict.fail("X or Z on a valid or a ready of the register port");
      end if;
      watch_writes(host);
      watch_reads(host);
      host.held := response;
    end if;
    if host.enabled or resetting then
      drive(host);
    end if;
  end procedure;
end package body;
