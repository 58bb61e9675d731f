// The sign-off of a core: the set, signoff/, and the parts in tb/parts/. Run it in the kit's folder. It prints one line
// that starts with PASS or FAIL, then what was and was not checked, and ends with $fatal unless it passed.
//
//   +dump=FILE    write the set's output words or soft bits in hex, and the sign-off's to FILE.signoff, for `pntrack compare`
//   +latency=N    demand this latency and no gaps; 0 takes any. By default it is the datasheet's for our core, else 0
//   +framing=N    1 tests framing errors and zeros in null lanes, 0 does not; by default, if there is framing_error_o
//   +bus=N        0 leaves the register port idle; by default it is tested if the core has one
//   +reset=N      no reset is shorter than N cycles; by default 1, as the datasheet allows
//   +full         also walk through a whole frame and its wrap
//   +quick        run the set alone, which is no sign-off
//   +part=NAME    run the set, and then only this folder of tb/parts/
//   +idle=P       in the set and the sign-off, the source pauses P percent of the time
//   +stall=P      in the set and the sign-off, the sink pauses P percent of the time
//   +burst=N      a pause, or a stretch without one, lasts 1 to N cycles
//   +seed=N       seeds the pauses and the junk
//   +timeout=N    the core hangs if it takes and gives nothing for N cycles; by default 20,000 and 20 latencies
//   +sequence=H   ahead of the set, write this hex value to the register SEQUENCE
//   +registers    behind the set, print every register that can be read
//   +nocheck      run the set alone and compare nothing; the verdict starts with DONE
//
// To test another core with the same stream ports, define PNT_CORE as its name. Define PNT_FRAMING if it has
// framing_error_o, PNT_REGISTERS if it has the register port, and PNT_PROT if that has awprot and arprot.
`ifndef PNT_CORE
`define PNT_CORE pnt_tracker
`define PNT_OUR_CORE
`define PNT_FRAMING
`define PNT_REGISTERS
`endif
module pnt_bench;
  localparam int IN_BITS = pnt_pkg::LANES * pnt_pkg::IN_LANE_BITS, OUT_BITS = pnt_pkg::LANES * pnt_pkg::OUT_LANE_BITS;
  localparam longint LATENCY = longint'(pnt_pkg::LATENCY), MOST = 64'h7fffffff;

  logic clk_i = 0;
  always #5 clk_i = !clk_i;

  wire [IN_BITS-1:0] s_axis_tdata;
  wire [IN_BITS/8-1:0] s_axis_tkeep;
  wire [pnt_pkg::USER_BITS-1:0] s_axis_tuser;
  wire [OUT_BITS-1:0] m_axis_tdata;
  wire [OUT_BITS/8-1:0] m_axis_tkeep;
  wire rst_i, s_axis_tlast, s_axis_tvalid, s_axis_tready, m_axis_tlast, m_axis_tvalid, m_axis_tready;
  wire framing_error_o, whole, symbol_ends, misframed;

  wire [pnt_pkg::ADDRESS_BITS-1:0] s_axil_awaddr, s_axil_araddr;
  wire [31:0] s_axil_wdata, s_axil_rdata;
  wire [3:0] s_axil_wstrb;
  wire [1:0] s_axil_bresp, s_axil_rresp;
  wire s_axil_awvalid, s_axil_awready, s_axil_wvalid, s_axil_wready, s_axil_bvalid, s_axil_bready;
  wire s_axil_arvalid, s_axil_arready, s_axil_rvalid, s_axil_rready;

  `PNT_CORE u_core (
`ifdef PNT_FRAMING
    .framing_error_o,
`endif
`ifdef PNT_REGISTERS
    .s_axil_awaddr, .s_axil_awvalid, .s_axil_awready, .s_axil_wdata, .s_axil_wstrb, .s_axil_wvalid, .s_axil_wready,
    .s_axil_bresp, .s_axil_bvalid, .s_axil_bready, .s_axil_araddr, .s_axil_arvalid, .s_axil_arready,
    .s_axil_rdata, .s_axil_rresp, .s_axil_rvalid, .s_axil_rready,
`endif
`ifdef PNT_PROT
    .s_axil_awprot(3'd0), .s_axil_arprot(3'd0),
`endif
    .clk_i, .rst_i,
    .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready
  );

`ifdef PNT_OUR_CORE
  localparam longint DEFAULT_LATENCY = LATENCY;
`else
  localparam longint DEFAULT_LATENCY = 0;
`endif
`ifdef PNT_FRAMING
  localparam longint HAS_FRAMING = 1;
`else
  localparam longint HAS_FRAMING = 0;
  assign framing_error_o = 1'b0;
`endif
`ifdef PNT_REGISTERS
  localparam longint HAS_REGISTERS = 1;
`else
  localparam longint HAS_REGISTERS = 0;
`endif

  pnt_verdict u_verdict ();
  pnt_memories u_memories ();
  pnt_words #(.BITS(31)) u_symbols ();
  pnt_steps u_steps (.clk_i, .rst_o(rst_i));
  pnt_source u_source (
    .clk_i, .rst_i, .tdata_o(s_axis_tdata), .tkeep_o(s_axis_tkeep), .tuser_o(s_axis_tuser), .tlast_o(s_axis_tlast),
    .tvalid_o(s_axis_tvalid), .tready_i(s_axis_tready), .whole_o(whole), .end_o(symbol_ends), .misframed_o(misframed)
  );
  pnt_sink u_sink (
    .clk_i, .rst_i, .tdata_i(m_axis_tdata), .tkeep_i(m_axis_tkeep), .tlast_i(m_axis_tlast), .tvalid_i(m_axis_tvalid),
    .tready_o(m_axis_tready), .in_valid_i(s_axis_tvalid), .in_ready_i(s_axis_tready), .in_whole_i(whole),
    .in_end_i(symbol_ends), .in_misframed_i(misframed), .framing_error_i(framing_error_o)
  );
  pnt_host u_host (
    .clk_i, .rst_i, .awaddr_o(s_axil_awaddr), .awvalid_o(s_axil_awvalid), .awready_i(s_axil_awready),
    .wdata_o(s_axil_wdata), .wstrb_o(s_axil_wstrb), .wvalid_o(s_axil_wvalid), .wready_i(s_axil_wready),
    .bresp_i(s_axil_bresp), .bvalid_i(s_axil_bvalid), .bready_o(s_axil_bready),
    .araddr_o(s_axil_araddr), .arvalid_o(s_axil_arvalid), .arready_i(s_axil_arready),
    .rdata_i(s_axil_rdata), .rresp_i(s_axil_rresp), .rvalid_i(s_axil_rvalid), .rready_o(s_axil_rready)
  );

  longint idle, stall, burst, seed, latency, timeout, framing, bus, shortest_reset, measured;
  logic quick, steady;
  string verdict, only_part;

  task automatic read_options;
    u_verdict.option("idle", 0, 0, 99, idle);
    u_verdict.option("stall", 0, 0, 99, stall);
    u_verdict.option("burst", 1, 1, MOST, burst);
    u_verdict.option("seed", 1, 0, 2 * MOST + 1, seed);
    u_verdict.option("latency", DEFAULT_LATENCY, 0, MOST, latency);
    u_verdict.option("timeout", 20000 + 10 * (LATENCY + (latency > 0 ? latency : LATENCY)), 0, MOST, timeout);
    u_verdict.option("framing", HAS_FRAMING, 0, 1, framing);
    u_verdict.option("bus", HAS_REGISTERS, 0, HAS_REGISTERS, bus);
    u_verdict.option("reset", 1, 1, MOST, shortest_reset);
    u_sink.comparing = $test$plusargs("nocheck") == 0;
    if (!$value$plusargs("part=%s", only_part)) only_part = "";
    quick  = $test$plusargs("quick") != 0 || only_part != "" || !u_sink.comparing;
    steady = latency > 0 && idle == 0 && stall == 0;
    if (quick && $test$plusargs("full")) u_verdict.fail("+full needs the whole sign-off; leave out +quick, +part and +nocheck");
    if (HAS_REGISTERS == 0 && ($test$plusargs("sequence") || $test$plusargs("registers")))
      u_verdict.fail("+sequence and +registers need a core with the register port");

    u_source.u_dice.seed(seed);
    u_sink.u_dice.seed(seed);
    u_host.u_dice.seed(seed);
    u_source.u_dice.pace(idle, burst);
    u_sink.u_dice.pace(stall, burst);
    u_sink.timeout   = timeout;
    u_host.timeout   = timeout;
    u_steps.has_flag = HAS_FRAMING != 0;
    u_steps.shortest_reset = shortest_reset;
  endtask

  // A whole set, behind a reset.
  task automatic replay(input string folder);
    longint symbols, start;
    start = u_sink.cycle;
    u_symbols.read_count({folder, "symbols.txt"}, symbols);
    u_steps.open(folder);
    u_source.waiting = symbols;
    u_steps.drain;
    measured = u_sink.first_out - u_sink.first_in;
    if (measured > u_steps.latency) u_steps.latency = measured;
    if (u_sink.first_in - start > u_steps.startup) u_steps.startup = u_sink.first_in - start;
    u_steps.silence;
    u_source.u_user.check_end;
    u_source.u_input.check_end;
    if (u_sink.comparing) u_sink.u_output.check_end;
    if (steady && u_verdict.mismatches == 0) begin
      if (measured != latency)
        u_verdict.fail($sformatf("the latency is %0d cycles, not %0d (+latency=0 takes any)", measured, latency));
      if (u_sink.last_out - u_sink.first_out + 1 > u_sink.budget)
        u_verdict.fail("the output has gaps (+latency=0 takes any rate)");
      if (pnt_pkg::GRANTS != 0 && u_sink.budget == u_sink.beats_out && u_sink.refused > 0)
        u_verdict.fail("the core refused a beat, though no packet was short (+latency=0 takes any rate)");
    end
  endtask

  task automatic run_set;
    logic [31:0] sequence_word;
    u_verdict.open_dump("");
    u_steps.patient = 1;
    u_steps.reset(4);
    u_steps.tick;
    if ($value$plusargs("sequence=%h", sequence_word)) begin
      u_host.enabled = 1;
      u_steps.write(pnt_pkg::REG_SEQUENCE, sequence_word, 'hf, 0);
      u_steps.answered(0);
      u_host.enabled = 0;
    end
    replay("");
    if ($test$plusargs("registers")) begin
      {u_host.enabled, u_host.listing} = '1;
      for (int address = 0; address < 1 << pnt_pkg::ADDRESS_BITS; address += 4) u_steps.read(address, 0, 0);
      u_steps.answered(0);
      {u_host.enabled, u_host.listing} = '0;
    end
    verdict = $sformatf("%0s: %0d samples, 0 mismatches, latency %0d cycles, %0d cycles in all",
                        u_sink.comparing ? "PASS" : "DONE", u_verdict.compared, measured, u_sink.last_out - u_sink.first_in + 1);
    if (u_sink.comparing) u_verdict.note_checked("the set");
    else if (u_verdict.mismatches > 0) u_verdict.fail("X or Z in the output, or wrong padding");
  endtask

  task automatic run_signoff;
    u_steps.patient = u_verdict.dump != 0;
    u_steps.tick;
    u_verdict.part = "the sign-off";
    u_verdict.open_dump(".signoff");
    u_steps.reset(4);
    replay("signoff/");
    u_verdict.note_checked($sformatf("the sign-off's %0d samples", u_sink.u_output.count));
  endtask

  // The parts are listed, and then played from one place, because Verilator copies a task to each call.
  string parts[0:3];
  int part_count = 0;
  task automatic add_part(input string name, title, input logic wanted, input string why_not);
    if (wanted) begin
      parts[part_count] = name;
      part_count++;
      u_verdict.note_checked(title);
    end else u_verdict.note_unchecked({title, " (", why_not, ")"});
  endtask

  initial begin
    read_options;
    run_set;
    if (!quick) run_signoff;
    u_verdict.close_dump;
    u_steps.patient = 0;
    u_steps.tick;

    if (steady) u_verdict.note_checked("latency and rate");
    else u_verdict.note_unchecked("latency and rate (+latency=N, without pauses)");
    if (quick) begin
      if (only_part != "") add_part(only_part, {"the part ", only_part}, 1, "");
      u_verdict.note_unchecked("the sign-off and all other parts");
    end else begin
      add_part("peers", "pauses, stalls, junk and resets", 1, "");
      if (shortest_reset > 1) u_verdict.note_unchecked($sformatf("resets of less than %0d cycles", shortest_reset));
      add_part("framing", "framing errors", framing != 0, "+framing=1");
      add_part("frame", "a whole frame", $test$plusargs("full") != 0, "--full");
      // Last, because a filter that it loads outlasts a reset.
      if (HAS_REGISTERS != 0) add_part("registers", "registers", bus != 0, "+bus=0");
      else u_verdict.note_unchecked("registers (the core has no such port)");
    end
    for (int k = 0; k < part_count; k++) begin
      u_host.enabled = bus != 0 && parts[k] == "registers";
      u_steps.play(parts[k]);
    end
    if (u_steps.never_full) u_verdict.note_unchecked("full buffers (the core took all that there was to send)");
    u_verdict.conclude(verdict, !quick);
  end
endmodule
