// A triangular mean of the errors within a symbol, from additions alone. A symbol is BEATS valid cycles in a row.
// Model: fixed/blocks/refine_window.py.
module pnt_refine_window #(
  parameter     WINDOW_FILE = "refine_window.mem",
  parameter int PASS        = 0
) (
  input  logic                                                      clk_i,
  input  logic                                                      rst_i,
  input  logic                                                      valid_i,
  input  logic [     pnt_pkg::LANES*pnt_pkg::REFINE_ERROR_BITS-1:0] error_i,
  output logic [pnt_pkg::LANES*pnt_pkg::REFINE_CORRECTION_BITS-1:0] correction_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int ERROR_BITS = pnt_pkg::REFINE_ERROR_BITS;
  localparam int BITS = pnt_pkg::REFINE_CORRECTION_BITS;
  localparam int STAGES = pnt_pkg::REFINE_STAGES;
  localparam int PASSES = pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES : 1;
  genvar stage, lane;

  // How many stages each pass uses. The others only delay, so the latency does not depend on the design.
  logic [pnt_pkg::REFINE_STAGE_COUNT_BITS-1:0] memory[0:PASSES-1];
  initial $readmemh(WINDOW_FILE, memory);
  wire [pnt_pkg::REFINE_STAGE_COUNT_BITS-1:0] stages = memory[PASS];

  // Stage s weighs by 1/4, 1/2, 1/4 at a distance of 2^(s-1), and rounds half up.
  generate for (stage = 0; stage <= STAGES; stage++) begin : g_stage
    logic valid;
    wire [LANES*BITS-1:0] words;

    if (stage == 0) begin : g_input
      assign valid = valid_i;
      for (lane = 0; lane < LANES; lane++) begin : g_lane
        assign words[lane*BITS+:BITS] = {error_i[lane*ERROR_BITS+:ERROR_BITS], {(BITS - ERROR_BITS) {1'b0}}};
      end
    end else begin : g_widen
      localparam int REACH = 1 << (stage - 1);
      localparam int AHEAD = (REACH + LANES - 1) / LANES;

      // The centre's beat, and AHEAD beats on either side of it. The earliest sample is lowest.
      logic [2*AHEAD*LANES*BITS-1:0] earlier_q;
      wire [(2*AHEAD+1)*LANES*BITS-1:0] line = {g_stage[stage-1].words, earlier_q};
      always_ff @(posedge clk_i) earlier_q <= line[LANES*BITS+:2*AHEAD*LANES*BITS];
      wire unused_far_lanes = |line[LANES*BITS-1:0];

      // The beat that is the centre in the next cycle.
      logic next_valid, unused_last;
      logic [pnt_pkg::BEAT_BITS-1:0] beat;
      pnt_delay #(.CYCLES(AHEAD - 1)) u_next (.clk_i, .rst_i, .data_i(g_stage[stage-1].valid), .data_o(next_valid));
      pnt_counter u_beat (.clk_i, .rst_i, .step_i(next_valid), .count_o(beat), .last_o(unused_last));
      pnt_delay #(.CYCLES(3)) u_valid (.clk_i, .rst_i, .data_i(next_valid), .data_o(valid));

      for (lane = 0; lane < LANES; lane++) begin : g_lane
        localparam int CENTRE = AHEAD * LANES + lane;
        // This lane has a left side from beat FIRST on, and a right side ahead of beat END.
        localparam int FIRST = (REACH - lane + LANES - 1) / LANES;
        localparam int END = (pnt_pkg::DFT_SIZE - REACH - lane + LANES - 1) / LANES;

        // The centre stands in for a side outside the symbol.
        logic has_left_q, has_right_q;
        logic signed [BITS-1:0] sides_q, centre_q, mean_q;
        wire used = 32'(stages) >= stage;
        wire signed [BITS-1:0] centre = line[CENTRE*BITS+:BITS];
        wire signed [BITS-1:0] left = has_left_q ? line[(CENTRE-REACH)*BITS+:BITS] : centre;
        wire signed [BITS-1:0] right = has_right_q ? line[(CENTRE+REACH)*BITS+:BITS] : centre;

        always_ff @(posedge clk_i) begin
          has_left_q  <= used && $signed(32'(beat)) >= FIRST;
          has_right_q <= used && $signed(32'(beat)) < END;
          sides_q     <= BITS'(((BITS + 1)'(left) + (BITS + 1)'(right)) >> 1);
          centre_q    <= centre;
          mean_q      <= BITS'(((BITS + 1)'(sides_q) + (BITS + 1)'(centre_q) + (BITS + 1)'(1)) >> 1);
        end
        assign words[lane*BITS+:BITS] = mean_q;
      end
    end
  end endgenerate

  wire unused_valid = g_stage[STAGES].valid;
  assign correction_o = g_stage[STAGES].words;
endmodule
