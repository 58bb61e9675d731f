// Streams a vector set through the core and checks every beat. It prints one line that starts with PASS or FAIL,
// and ends with $fatal unless it passed. Run it in the set's folder: it reads symbols.txt, banks.mem, input.mem,
// output.mem and the core's memories as it goes.
//
//   +dump=FILE    write the output words in hex, for `pntrack compare`
//   +idle=P       the source pauses P percent of the time, and drives junk meanwhile
//   +stall=P      the sink pauses P percent of the time
//   +burst=N      a pause, or a stretch without one, lasts 1 to N cycles
//   +seed=N       seeds the pauses
//   +latency=N    expect this latency in a run without pauses; 0 takes any latency and any rate
//   +timeout=N    the core hangs if it takes and gives nothing for N cycles
//   +sequence=H   first write this hex value to the register SEQUENCE
//   +registers    last print every register that can be read
//   +nocheck      do not read output.mem; the last line starts with DONE
//
// To test another core with the same stream ports, define PNT_CORE as its name.
`timescale 1ns / 1ps
module pnt_bench;
  localparam int LANES = pnt_pkg::LANES, BEATS = pnt_pkg::BEATS;
  localparam int IN_BITS = 2 * pnt_pkg::INPUT_BITS, IN_LANE = pnt_pkg::IN_LANE_BITS;
  localparam int OUT_BITS = 2 * pnt_pkg::OUTPUT_BITS, OUT_LANE = pnt_pkg::OUT_LANE_BITS;
  localparam int SHOWN_MISMATCHES = 5;

  logic clk_i = 0, rst_i = 1, running = 0;
  always #5 clk_i = !clk_i;

  logic [LANES*IN_LANE-1:0] s_axis_tdata = '0;
  logic [LANES*IN_LANE/8-1:0] s_axis_tkeep = '0;
  logic [pnt_pkg::BANK_BITS-1:0] s_axis_tuser = '0;
  logic s_axis_tlast = 0, s_axis_tvalid = 0, m_axis_tready = 0;
  wire [LANES*OUT_LANE-1:0] m_axis_tdata;
  wire [LANES*OUT_LANE/8-1:0] m_axis_tkeep;
  wire s_axis_tready, m_axis_tlast, m_axis_tvalid;

  logic [pnt_pkg::ADDRESS_BITS-1:0] address = '0;
  logic [31:0] write_data = '0;
  logic write_valid = 0, read_valid = 0;
  wire [31:0] s_axil_rdata;
  wire [1:0] s_axil_bresp, s_axil_rresp;
  wire s_axil_awready, s_axil_bvalid, s_axil_rvalid, framing_error_o;

`ifdef PNT_CORE
  `PNT_CORE u_core (
`else
  pnt_tracker u_core (
    .framing_error_o,
    .s_axil_awaddr(address), .s_axil_awvalid(write_valid), .s_axil_awready,
    .s_axil_wdata(write_data), .s_axil_wstrb(4'hf), .s_axil_wvalid(write_valid), .s_axil_wready(),
    .s_axil_bresp, .s_axil_bvalid, .s_axil_bready(1'b1),
    .s_axil_araddr(address), .s_axil_arvalid(read_valid), .s_axil_arready(),
    .s_axil_rdata, .s_axil_rresp, .s_axil_rvalid, .s_axil_rready(1'b1),
`endif
    .clk_i, .rst_i,
    .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready
  );

  pnt_words #(.FILE("symbols.txt"), .BITS(31)) u_symbols ();
  pnt_memories u_memories ();
  pnt_words #(.FILE("banks.mem"), .BITS(pnt_pkg::BANK_BITS)) u_banks ();
  pnt_words #(.FILE("input.mem"), .BITS(IN_BITS)) u_input ();
  pnt_words #(.FILE("output.mem"), .BITS(OUT_BITS)) u_output ();

  int idle, stall, burst, latency, timeout, symbols, dump = 0;
  logic checking, failed = 0;
  logic [31:0] noise;
  longint cycle = 0, first_in = -1, first_out = -1, last_out = 0, samples = 0, mismatches = 0;
  int in_symbol = 0, in_beat = 0, out_symbol = 0, out_beat = 0, quiet = 0;

  task automatic fail(input string reason);
    if (!failed) begin
      failed = 1;
      $display("FAIL: %s; %0d samples were out, with %0d mismatches", reason, samples, mismatches);
      if (dump != 0) $fflush(dump);
      $fatal(1, "the bench failed");
    end
  endtask

  // Xorshift, so that every simulator makes the same pauses.
  task automatic draw;
    noise = noise ^ noise << 13;
    noise = noise ^ noise >> 17;
    noise = noise ^ noise << 5;
  endtask

  task automatic pace(input int percent, inout logic paused, inout int left);
    if (percent > 0 && left == 0) begin
      draw;
      paused = noise[31:16] % 100 < percent;
      left   = 1 + noise[15:0] % burst;
    end
    if (left > 0) left = left - 1;
  endtask

  function automatic int lanes_of(input int beat);
    return beat == BEATS - 1 ? pnt_pkg::LAST_BEAT_LANES : LANES;
  endfunction

  // The source.
  logic idling = 0;
  int idle_left = 0;
  logic [LANES*IN_LANE-1:0] beat_data;
  logic [LANES*IN_LANE/8-1:0] beat_keep;
  always @(posedge clk_i) if (running) begin
    pace(idle, idling, idle_left);
    if (!s_axis_tvalid || s_axis_tready) begin
      draw;
      beat_data = (LANES * IN_LANE)'({(LANES * 2) {noise}});
      s_axis_tvalid <= !idling && in_symbol < symbols;
      if (idling || in_symbol == symbols) begin
        {s_axis_tlast, s_axis_tuser} <= noise[31-:1+pnt_pkg::BANK_BITS];
        beat_keep = (LANES * IN_LANE / 8)'({2{noise}});
      end else begin
        if (in_beat == 0) u_banks.next;
        beat_keep = '0;
        for (int lane = 0; lane < lanes_of(in_beat); lane++) begin
          u_input.next;
          beat_data[lane*IN_LANE+:IN_LANE] = IN_LANE'(u_input.word);
          beat_keep[lane*IN_LANE/8+:IN_LANE/8] = '1;
        end
        s_axis_tuser <= u_banks.word;
        s_axis_tlast <= in_beat == BEATS - 1;
        in_beat = (in_beat + 1) % BEATS;
        if (in_beat == 0) in_symbol++;
      end
      s_axis_tdata <= beat_data;
      s_axis_tkeep <= beat_keep;
    end
  end

  task automatic take_beat;
    logic [OUT_LANE-1:0] got;
    if (out_symbol == symbols) fail("the core gave a beat too many");
    if (m_axis_tlast !== (out_beat == BEATS - 1))
      fail($sformatf("tlast is %b at symbol %0d, beat %0d", m_axis_tlast, out_symbol, out_beat));
    for (int lane = 0; lane < LANES; lane++) begin
      if (m_axis_tkeep[lane*OUT_LANE/8+:OUT_LANE/8] !== {(OUT_LANE / 8) {lane < lanes_of(out_beat)}})
        fail($sformatf("tkeep is %b at symbol %0d, beat %0d", m_axis_tkeep, out_symbol, out_beat));
      if (lane < lanes_of(out_beat)) begin
        got = m_axis_tdata[lane*OUT_LANE+:OUT_LANE];
        if (dump != 0) $fwrite(dump, "%h\n", got[OUT_BITS-1:0]);
        if (checking) u_output.next;
        if (checking ? got !== OUT_LANE'(u_output.word) : ^got === 1'bx) begin
          if (mismatches < SHOWN_MISMATCHES)
            $display("symbol %0d, sample %0d: expected %h, got %h", out_symbol, out_beat * LANES + lane,
                     OUT_LANE'(u_output.word), got);
          mismatches++;
        end
        samples++;
      end
    end
    if (first_out < 0) first_out = cycle;
    last_out = cycle;
    out_beat = (out_beat + 1) % BEATS;
    if (out_beat == 0) out_symbol++;
  endtask

  // The sink, and the rules of the stream.
  logic stalling = 0, held = 0;
  int stall_left = 0;
  logic [LANES*OUT_LANE*9/8:0] held_beat;
  always @(posedge clk_i) if (running) begin
    cycle++;
    if (^{s_axis_tready, m_axis_tvalid} === 1'bx) fail("X or Z on tready or tvalid");
    if (framing_error_o === 1'b1) fail("the core flagged a framing error in a good stream");
    if (held && !(m_axis_tvalid && held_beat === {m_axis_tlast, m_axis_tkeep, m_axis_tdata}))
      fail($sformatf("the output changed during a stall at symbol %0d, beat %0d", out_symbol, out_beat));
    held = m_axis_tvalid && !m_axis_tready;
    if (held) held_beat = {m_axis_tlast, m_axis_tkeep, m_axis_tdata};

    if (s_axis_tvalid && s_axis_tready && first_in < 0) first_in = cycle;
    if (m_axis_tvalid && m_axis_tready) take_beat;

    // Only cycles in which the bench holds nothing back count towards a hang.
    if (s_axis_tvalid && s_axis_tready || m_axis_tvalid && m_axis_tready) quiet = 0;
    else if (m_axis_tready && (s_axis_tvalid || in_symbol == symbols)) quiet++;
    if (quiet > timeout && out_symbol < symbols)
      fail($sformatf("the core hangs: beat %0d of symbol %0d is missing after %0d cycles", out_beat, out_symbol, quiet));

    pace(stall, stalling, stall_left);
    m_axis_tready <= !stalling || out_symbol == symbols;
  end

  // The bus is driven on the falling edge, which leaves no race with the core.
  task automatic bus_cycle(inout int waited);
    @(negedge clk_i) waited++;
    if (waited > 100) fail("the registers do not answer");
  endtask

  task automatic write_register(input int register, input logic [31:0] value);
    int waited;
    waited = 0;
    {address, write_data, write_valid} = {(pnt_pkg::ADDRESS_BITS)'(register), value, 1'b1};
    while (s_axil_awready !== 1'b1) bus_cycle(waited);
    bus_cycle(waited);
    write_valid = 0;
    while (s_axil_bvalid !== 1'b1) bus_cycle(waited);
    if (s_axil_bresp !== 2'b00) fail($sformatf("register %0d refused the value %h", register, value));
  endtask

  task automatic print_register(input int register);
    int waited;
    waited = 0;
    {address, read_valid} = {(pnt_pkg::ADDRESS_BITS)'(register), 1'b1};
    while (s_axil_rvalid !== 1'b1) bus_cycle(waited);
    read_valid = 0;
    if (s_axil_rresp === 2'b00) $display("register %0d = %0d", register, s_axil_rdata);
    while (s_axil_rvalid !== 1'b0) bus_cycle(waited);
  endtask

  string dump_file;
  logic [31:0] sequence_word;
  initial begin
    if (!$value$plusargs("idle=%d", idle)) idle = 0;
    if (!$value$plusargs("stall=%d", stall)) stall = 0;
    if (!$value$plusargs("burst=%d", burst)) burst = 1;
    if (!$value$plusargs("seed=%d", noise)) noise = 1;
    if (!$value$plusargs("latency=%d", latency)) latency = pnt_pkg::LATENCY;
    if (!$value$plusargs("timeout=%d", timeout)) timeout = 1000 + 10 * (pnt_pkg::LATENCY + latency);
    if (idle < 0 || idle > 99 || stall < 0 || stall > 99 || burst < 1 || latency < 0)
      fail("give +idle and +stall from 0 to 99, +burst from 1, and +latency from 0");
    noise = (2 * noise + 1) * 32'h9e3779b1;
    if (^noise === 1'bx) noise = 1;
    checking = !$test$plusargs("nocheck");
    if ($value$plusargs("dump=%s", dump_file)) begin
      dump = $fopen(dump_file, "w");
      if (dump == 0) fail("cannot write the dump");
    end
    u_symbols.read_count(symbols);

    repeat (4) @(negedge clk_i);
    rst_i = 0;
    if ($value$plusargs("sequence=%h", sequence_word)) write_register(pnt_pkg::REG_SEQUENCE, sequence_word);
    running = 1;
    // A beat too many would come within a latency or two.
    while (out_symbol < symbols || longint'(quiet) < 100 + 2 * (first_out - first_in)) @(negedge clk_i);
    if ($test$plusargs("registers"))
      for (int register = 0; register < 1 << pnt_pkg::ADDRESS_BITS; register += 4) print_register(register);

    if (in_symbol < symbols || s_axis_tvalid) fail("the core did not take all its input");
    u_banks.check_end;
    u_input.check_end;
    if (checking) u_output.check_end;
    if (mismatches > 0) fail(checking ? "the output is wrong" : "X or Z in the output");
    if (latency > 0 && idle == 0 && stall == 0) begin
      if (first_out - first_in != longint'(latency))
        fail($sformatf("the latency is %0d cycles, not %0d (+latency=0 takes any)", first_out - first_in, latency));
      if (last_out - first_out + 1 != longint'(symbols) * BEATS)
        fail("the output has gaps (+latency=0 takes any rate)");
    end
    if (dump != 0) $fclose(dump);
    if (!failed)
      $display("%s: %0d samples, 0 mismatches, latency %0d cycles, %0d cycles in all", checking ? "PASS" : "DONE",
               samples, first_out - first_in, last_out - first_in + 1);
    $finish;
  end
endmodule
