// A stand-in for your own core: the tracker without pipelining, with port names of its own. It shares only the
// generated package and ROM with ours. It stores a symbol, then gives one sample a clock. For one lane, without
// refinement. docs/handoff.md checks it with `pntrack sim` and with the kit's bench.
module my_tracker (
  input logic aclk,
  input logic aresetn,

  input  logic signed [pnt_pkg::INPUT_BITS-1:0] in_i,
  input  logic signed [pnt_pkg::INPUT_BITS-1:0] in_q,
  input  logic        [ pnt_pkg::BANK_BITS-1:0] in_bank,
  input  logic                                  in_valid,
  output logic                                  in_ready,

  output logic signed [pnt_pkg::OUTPUT_BITS-1:0] out_i,
  output logic signed [pnt_pkg::OUTPUT_BITS-1:0] out_q,
  output logic                                   out_last,
  output logic                                   out_valid,
  input  logic                                   out_ready
);
  import pnt_pkg::*;

  function automatic longint rounded(input longint word, input int drop);
    if (drop <= 0) return word <<< -drop;
    if (ROUNDING == ROUND_FLOOR) return word >>> drop;
    if (ROUNDING == ROUND_HALF_EVEN) word = word - 1 + (word >>> drop & 1);
    return (word + (longint'(1) <<< drop - 1)) >>> drop;
  endfunction

  function automatic longint saturated(input longint word, input int bits);
    longint limit;
    limit = longint'(1) <<< bits - 1;
    return word >= limit ? limit - 1 : word < -limit ? -limit : word;
  endfunction

  function automatic longint wrapped(input longint word, input int bits);
    return word <<< 64 - bits >>> 64 - bits;
  endfunction

  function automatic longint arg(input longint x, input longint y);
    longint z, dx, step;
    if (x == 0 && y == 0) return 0;
    for (int shift = 1 << ARG_NORMALISE_STEPS - 1; shift > 0; shift = shift / 2)
      if (x == wrapped(x, ESTIMATE_BITS - shift) && y == wrapped(y, ESTIMATE_BITS - shift)) begin
        x = x <<< shift;
        y = y <<< shift;
      end
    z = x < 0 ? longint'(1) <<< ANGLE_BITS + ARG_GUARD_BITS - 1 : 0;
    y = x < 0 ? ~(y <<< ARG_GUARD_BITS) : y <<< ARG_GUARD_BITS;
    x = x < 0 ? ~(x <<< ARG_GUARD_BITS) : x <<< ARG_GUARD_BITS;
    for (int k = 0; k < ARG_ITERATIONS; k++) begin
      step = longint'(32'(ARG_ATAN >> 32 * k));
      dx   = (y < 0 ? ~y : y) >>> k;
      z    = y < 0 ? z - step : z + step;
      y    = y < 0 ? y + (x >>> k) : y - (x >>> k);
      x    = x + dx;
    end
    return wrapped(rounded(z, ARG_GUARD_BITS), ANGLE_BITS);
  endfunction

  // {Q, I} of the sample turned back by the phase, 64 bits each.
  function automatic logic [127:0] rotate(input longint x, input longint y, input longint phase);
    longint quadrant, z, dx, dy, step;
    quadrant = ((phase >>> ANGLE_BITS - 3) + 1) >>> 1;
    repeat (int'(quadrant & 3)) {x, y} = {y, -x};
    x = x <<< ROTATED_FRAC - INPUT_FRAC;
    y = y <<< ROTATED_FRAC - INPUT_FRAC;
    z = (phase - (quadrant <<< ANGLE_BITS - 2)) <<< ROTATE_GUARD_BITS;
    for (int k = 0; k < ROTATE_ITERATIONS; k++) begin
      step = longint'(32'(ROTATE_ATAN >> 32 * k));
      dx   = ((y >>> k) + 1) >>> 1;
      dy   = ((x >>> k) + 1) >>> 1;
      x    = z < 0 ? x - dx : x + dx;
      y    = z < 0 ? y + dy : y - dy;
      z    = z < 0 ? z + step : z - step;
    end
    return {y, x};
  endfunction

  function automatic longint gain(input longint rotated);
    longint word;
    word = rounded(rotated * GAIN, GAIN_PRODUCT_FRAC - OUTPUT_FRAC);
    return saturated(word, OUTPUT_BITS);
  endfunction

  logic [ROW_BITS-1:0] rom[0:BANKS*BANK_ROWS-1];
  initial $readmemh("rom.mem", rom);

  longint samples_i[0:DFT_SIZE-1], samples_q[0:DFT_SIZE-1], group_i[0:FILTER_INPUTS-1], group_q[0:FILTER_INPUTS-1];
  int place, pilot, symbol, bank;
  logic draining;

  function automatic longint angle(input int row);
    logic [ROW_BITS-1:0] word;
    longint sum_i, sum_q, coef;
    int start;
    word  = rom[bank*BANK_ROWS+row];
    start = int'(word[ROW_BITS-1-:LINE_BITS]) * FILTER_TAPS + int'(word[FILTER_TAPS*COEF_BITS+:COLUMN_BITS]);
    {sum_i, sum_q} = '0;
    for (int u = start; u < start + FILTER_TAPS; u++) begin
      coef  = wrapped(longint'(word[u%FILTER_TAPS*COEF_BITS+:COEF_BITS]), COEF_BITS);
      sum_i = sum_i + coef * group_i[u];
      sum_q = sum_q + coef * group_q[u];
    end
    sum_i = saturated(rounded(sum_i, ACCUMULATOR_FRAC - ESTIMATE_FRAC), ESTIMATE_BITS);
    sum_q = saturated(rounded(sum_q, ACCUMULATOR_FRAC - ESTIMATE_FRAC), ESTIMATE_BITS);
    return arg(sum_i, sum_q);
  endfunction

  // The Gold sequence of TS 38.211, behind its warm-up.
  localparam int N_ID = (SEQUENCE_RESET >> SEQUENCE_N_ID_LSB) % (1 << SEQUENCE_N_ID_BITS);
  localparam int RNTI = (SEQUENCE_RESET >> SEQUENCE_RNTI_LSB) % PER_GROUP;
  logic [30:0] x1, x2;

  function automatic logic [30:0] x2_start(input int slot);
    logic [30:0] c_init, state;
    c_init = 31'(((SYMBOLS_PER_SLOT * slot + 1) * (2 * N_ID + 1) << 17) + 2 * N_ID);
    for (int k = 0; k < 31; k++) state[k] = ^(c_init & 31'(GOLD_X2_JUMP >> 31 * k));
    return state;
  endfunction

  wire negative_q = x1[0] ^ x2[0] ^ (^(pilot & RNTI));
  wire negative_i = negative_q ^ place[0];
  wire signed [63:0] r_i = longint'(in_i), r_q = longint'(in_q);
  wire signed [63:0] pilot_i = (negative_i ? -r_i : r_i) + (negative_q ? -r_q : r_q);
  wire signed [63:0] pilot_q = (negative_i ? -r_q : r_q) - (negative_q ? -r_i : r_i);
  wire last = place == DFT_SIZE - 1;
  assign in_ready = aresetn && !draining;

  always @(posedge aclk) begin : b_track
    longint base, slope, phase, rotated_i, rotated_q;
    if (out_ready) out_valid <= 1'b0;

    if (in_valid && in_ready) begin
      {samples_i[place], samples_q[place]} <= {r_i, r_q};
      if (place == 0) bank <= int'(in_bank);
      if (1'(PILOT_MASKS >> place)) begin
        group_i[pilot/SUMMED_PILOTS] <= pilot % SUMMED_PILOTS == 0 ? pilot_i : group_i[pilot/SUMMED_PILOTS] + pilot_i;
        group_q[pilot/SUMMED_PILOTS] <= pilot % SUMMED_PILOTS == 0 ? pilot_q : group_q[pilot/SUMMED_PILOTS] + pilot_q;
        pilot <= pilot + 1;
        x1    <= {x1[3] ^ x1[0], x1[30:1]};
        x2    <= {^x2[3:0], x2[30:1]};
      end
      place    <= last ? 0 : place + 1;
      draining <= last;
      if (last) symbol <= (symbol + 1) % (SYMBOLS_PER_SLOT * SLOTS_PER_FRAME);
    end else if (draining && (!out_valid || out_ready)) begin
      if (place % ROW_STEP == 0) begin
        base  = angle(place / ROW_STEP);
        slope = 0;
        if (place + ROW_STEP < DFT_SIZE) slope = wrapped(angle(place / ROW_STEP + 1) - base, ANGLE_BITS);
      end
      phase = wrapped(rounded(base * ROW_STEP + slope * (place % ROW_STEP), ROW_STEP_LOG2), ANGLE_BITS);
      {rotated_q, rotated_i} = rotate(samples_i[place], samples_q[place], phase);
      out_i     <= OUTPUT_BITS'(gain(rotated_i));
      out_q     <= OUTPUT_BITS'(gain(rotated_q));
      out_last  <= last;
      out_valid <= 1'b1;
      place     <= last ? 0 : place + 1;
      draining  <= !last;
      if (last) {pilot, x1, x2} <= {32'd0, GOLD_X1_START, x2_start(symbol / SYMBOLS_PER_SLOT)};
    end

    if (!aresetn) begin
      {place, symbol, draining, out_valid} <= '0;
      {pilot, x1, x2} <= {32'd0, GOLD_X1_START, x2_start(0)};
    end
  end
endmodule
