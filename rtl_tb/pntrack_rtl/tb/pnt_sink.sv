// The AXI4-Stream slave. It checks each beat against output.mem, or with soft bits against llr_lanes.mem, and holds the
// core to the rules of both streams.
module pnt_sink #(
  localparam int LANES = pnt_pkg::LANES,
  localparam int LANE  = pnt_pkg::OUT_LANE_BITS
) (
  input  logic                    clk_i,
  input  logic                    rst_i,
  input  logic [  LANES*LANE-1:0] tdata_i,
  input  logic [LANES*LANE/8-1:0] tkeep_i,
  input  logic                    tlast_i,
  input  logic                    tvalid_i,
  output logic                    tready_o,
  // The other side of the core.
  input  logic                    in_valid_i,
  input  logic                    in_ready_i,
  input  logic                    in_whole_i,
  input  logic                    in_end_i,
  input  logic                    in_misframed_i,
  input  logic                    framing_error_i
);
  localparam int BITS = pnt_pkg::OUTPUT_BITS, IM_LSB = pnt_pkg::OUT_IM_LSB, BYTES = LANE / 8;
  localparam logic SOFT = pnt_pkg::SOFT_BITS != 0;
  localparam int LLR_BITS = SOFT ? pnt_pkg::DEMAP_LLR_BITS : 8;
  localparam int WORD_BITS = SOFT ? LANE + BYTES : 2 * BITS, SHOWN_BITS = SOFT ? WORD_BITS : LANE;

  pnt_words #(.BITS(WORD_BITS)) u_output ();
  pnt_dice #(.SALT(2)) u_dice ();

  // Set by the steps, on the falling edge. tb/parts/README.md explains each.
  longint wait_any = 0, wait_last = 0, allowance = -1, timeout = 0;
  logic comparing = 1, signing = 0, zero_nulls = 0;

  // Since the last reset.
  longint beats_in = 0, beats_out = 0, symbols_out = 0, misframed = 0, flagged = 0, quiet = 0, seen = 0;
  // The cycles that the symbols may take at our core's rate, and those in which it refused a beat.
  longint budget = 0, refused = 0;
  // The beat within the symbol that is coming out; one is part way in.
  int beat = 0;
  logic in_mid_symbol = 0;
  longint cycle = 0, first_in = 0, first_out = 0, last_out = 0;
  logic [31:0] signature = 0;
  logic held = 0;
  logic [LANES*LANE*9/8:0] held_beat;
  string folder;

  task automatic open(input string name);
    folder = name;
    if (comparing && SOFT) u_output.open({folder, "llr_lanes.mem"});
    else if (comparing) u_output.open({folder, "output.mem"});
  endtask

  task automatic restart;
    {beats_in, beats_out, symbols_out, beat, in_mid_symbol, budget, refused} = '0;
    {misframed, flagged, quiet, seen, signature, held} = '0;
  endtask

  task automatic fail_here(input string what);
    string user;
    user = pnt_bench.u_source.about(symbols_out);
    pnt_bench.u_verdict.fail($sformatf("%s at symbol %0d, beat %0d%s", what, symbols_out, beat, user));
  endtask

  function automatic int samples_left();
    return pnt_bench.u_source.size_of(symbols_out) - beat * LANES;
  endfunction

  // CRC-32 as in zlib, over the bytes of the file's words, the lowest first.
  logic [31:0] crc_table[0:255];
  initial
    for (int code = 0; code < 256; code++) begin
      crc_table[code] = code;
      repeat (8) crc_table[code] = crc_table[code] >> 1 ^ (crc_table[code][0] ? 32'hedb88320 : 0);
    end

  task automatic sign(input logic [71:0] word);
    signature = ~signature;
    for (int k = 0; k < WORD_BITS; k += 8) signature = signature >> 8 ^ crc_table[signature[7:0]^word[k+:8]];
    signature = ~signature;
  endtask

  // `word` is what came, in the form of the file. It becomes what is due, if the file says so.
  task automatic look_up(inout logic [WORD_BITS-1:0] word);
    if (signing) sign(72'(word));
    else if (comparing) begin
      u_output.next;
      word = u_output.word;
    end
    pnt_bench.u_verdict.compared++;
  endtask

  task automatic mismatch(input int lane, input logic [SHOWN_BITS-1:0] expected, got);
    string place;
    int llr;
    if (pnt_bench.u_verdict.shows_mismatch()) begin
      place = $sformatf("%ssymbol %0d, sample %0d", folder, symbols_out, beat * LANES + lane);
      for (int k = BYTES - 1; k >= 0; k--)
        if (8'((got ^ expected) >> 8 * k) !== '0 || 1'((got ^ expected) >> LANE + k) !== 1'b0) llr = k;
      if (SOFT) place = $sformatf("%s, LLR %0d", place, llr);
      $display("%s%s: expected %h, got %h", place, pnt_bench.u_source.about(symbols_out), expected, got);
    end
    pnt_bench.u_verdict.mismatch;
  endtask

  task automatic take_sample(input int lane);
    logic [63:0] got, due;
    logic [LANE-1:0] expected;
    logic [WORD_BITS-1:0] word;
    got  = 64'(tdata_i[lane*LANE+:LANE]);
    word = WORD_BITS'({got[IM_LSB+:BITS], got[0+:BITS]});
    if (pnt_bench.u_verdict.dump != 0) $fwrite(pnt_bench.u_verdict.dump, "%h\n", word);
    look_up(word);
    due      = 64'(word);
    expected = LANE'({IM_LSB'($signed(due[BITS+:BITS])), IM_LSB'($signed(due[0+:BITS]))});
    if (got[LANE-1:0] !== expected || ^got === 1'bx) mismatch(lane, SHOWN_BITS'(expected), SHOWN_BITS'(got));
  endtask

  task automatic take_soft_bits(input int lane);
    logic [BYTES-1:0] keep;
    logic [LANE-1:0] data, extended;
    logic [WORD_BITS-1:0] word;
    {keep, data, extended} = {tkeep_i[lane*BYTES+:BYTES], tdata_i[lane*LANE+:LANE], LANE'(0)};
    for (int k = 0; k < BYTES; k++)
      if (keep[k] !== 1'b0) begin
        extended[8*k+:8] = 8'($signed(data[8*k+:LLR_BITS]));
        if (pnt_bench.u_verdict.dump != 0) $fwrite(pnt_bench.u_verdict.dump, "%h\n", data[8*k+:LLR_BITS]);
      end else if (!zero_nulls) data[8*k+:8] = '0;
    word = WORD_BITS'({keep, extended});
    look_up(word);
    if (WORD_BITS'({keep, data}) !== word || ^{keep, data} === 1'bx)
      mismatch(lane, SHOWN_BITS'(word), SHOWN_BITS'({keep, data}));
  endtask

  task automatic take_beat;
    int left;
    logic last, used;
    left = samples_left();
    last = left <= LANES;
    if (tlast_i !== last) fail_here($sformatf("tlast is %b", tlast_i));
    for (int lane = 0; lane < LANES; lane++) begin
      used = lane < left;
      if (!(used && SOFT) && tkeep_i[lane*BYTES+:BYTES] !== {BYTES{used}}) fail_here($sformatf("tkeep is %b", tkeep_i));
      if (used && SOFT) take_soft_bits(lane);
      else if (used) take_sample(lane);
      else if (zero_nulls && tdata_i[lane*LANE+:LANE] !== '0) fail_here("a null lane is not zero");
    end
    if (beats_out == 0) first_out = cycle;
    last_out = cycle;
    beats_out++;
    beat++;
    if (last) begin
      budget += beat > pnt_pkg::LEAST_CYCLES ? longint'(beat) : longint'(pnt_pkg::LEAST_CYCLES);
      symbols_out++;
      beat = 0;
    end
    if (allowance > 0) allowance--;
    {quiet, seen} = '0;
  endtask

  task automatic watch;
    if (^{in_ready_i, tvalid_i} === 1'bx) pnt_bench.u_verdict.fail("X or Z on tready or tvalid");
    if (framing_error_i === 1'b1) flagged++;
    if (in_valid_i && !in_ready_i && beats_in > 0) refused++;
    if (in_valid_i && in_ready_i) begin
      if (beats_in == 0) first_in = cycle;
      if (in_whole_i) beats_in++;
      in_mid_symbol = in_whole_i && !in_end_i;
      if (in_misframed_i) misframed++;
      quiet = 0;
    end else if (!tvalid_i && !u_dice.paused && allowance != 0) begin
      // Only cycles in which the bench holds nothing back count towards a hang.
      if (in_valid_i || beats_in > beats_out && !in_mid_symbol) quiet++;
      if (quiet > timeout) begin
        if (tready_o) fail_here($sformatf("the core hangs: nothing moves for %0d cycles (+timeout=N waits longer)", quiet));
        else fail_here("the core hangs: its tvalid must not wait for tready,");
      end
    end
    if (flagged > misframed) pnt_bench.u_verdict.fail("the core flagged a framing error in a good stream");
    if (tvalid_i && beats_out >= beats_in) fail_here("the core gave a beat too many");
    if (held && !(tvalid_i && held_beat === {tlast_i, tkeep_i, tdata_i})) fail_here("the output changed during a stall");
    held = tvalid_i && !tready_o;
    if (held) begin
      held_beat = {tlast_i, tkeep_i, tdata_i};
      seen++;
    end else if (tvalid_i) take_beat;
  endtask

  always @(posedge clk_i) begin
    cycle++;
    if (!rst_i) watch;
    if (u_dice.percent > 0) u_dice.step;
    tready_o <= !u_dice.paused && allowance != 0 && seen >= wait_any;
    if (seen < wait_last) if (beats_out == beats_in || samples_left() <= LANES) tready_o <= 1'b0;
  end
endmodule
