// A triangular mean of the errors within a symbol, from additions alone. A symbol's beats come in cycles in a row.
// joined_i, stages_i and gain_i are those of pnt_refine_kind. Model: fixed/blocks/refine_window.py.
module pnt_refine_window (
  input  logic                                                      clk_i,
  input  logic [                                pnt_pkg::LANES-1:0] joined_i,
  input  logic [              pnt_pkg::REFINE_STAGE_COUNT_BITS-1:0] stages_i,
  input  logic [                     pnt_pkg::REFINE_GAIN_BITS-1:0] gain_i,
  input  logic [     pnt_pkg::LANES*pnt_pkg::REFINE_ERROR_BITS-1:0] error_i,
  output logic [pnt_pkg::LANES*pnt_pkg::REFINE_CORRECTION_BITS-1:0] correction_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int ERROR_BITS = pnt_pkg::REFINE_ERROR_BITS;
  localparam int GAIN_BITS = pnt_pkg::REFINE_GAIN_BITS;
  localparam int COUNT_BITS = pnt_pkg::REFINE_STAGE_COUNT_BITS;
  localparam int BITS = pnt_pkg::REFINE_CORRECTION_BITS;
  localparam int STAGES = pnt_pkg::REFINE_STAGES;
  genvar stage, lane;

  // Stage s weighs by 1/4, 1/2, 1/4 at a distance of 2^(s-1), and rounds half up. Behind it, a lane is joined if the
  // window reaches from its sample to the one 2^s before.
  generate for (stage = 0; stage <= STAGES; stage++) begin : g_stage
    wire [LANES*BITS-1:0] words;
    wire [LANES-1:0] joined;
    wire [COUNT_BITS-1:0] stages;

    if (stage == 0) begin : g_input
      pnt_delay #(.BITS(LANES + COUNT_BITS), .CYCLES(pnt_pkg::GRANTS * $clog2(GAIN_BITS))) u_kind (
        .clk_i, .rst_i(1'b0), .data_i({joined_i, stages_i}), .data_o({joined, stages})
      );
      for (lane = 0; lane < LANES; lane++) begin : g_lane
        if (pnt_pkg::GRANTS != 0) begin : g_gain
          logic unused_sign;
          pnt_shift_add #(.A_BITS(ERROR_BITS), .B_BITS(GAIN_BITS)) u_gain (
            .clk_i, .a_i(error_i[lane*ERROR_BITS+:ERROR_BITS]), .b_i(gain_i),
            .product_o({unused_sign, words[lane*BITS+:BITS]})
          );
        end else begin : g_unit
          wire unused_gain = |gain_i;
          assign words[lane*BITS+:BITS] = {error_i[lane*ERROR_BITS+:ERROR_BITS], {(BITS - ERROR_BITS) {1'b0}}};
        end
      end
    end else begin : g_widen
      localparam int REACH = 1 << (stage - 1);
      localparam int AHEAD = (REACH + LANES - 1) / LANES;

      // The centre's beat, and AHEAD beats on either side of it. The earliest sample is lowest.
      logic [2*AHEAD*LANES*BITS-1:0] earlier_q;
      logic [2*AHEAD*LANES-1:0] joined_earlier_q;
      wire [(2*AHEAD+1)*LANES*BITS-1:0] line = {g_stage[stage-1].words, earlier_q};
      wire [(2*AHEAD+1)*LANES-1:0] joined_line = {g_stage[stage-1].joined, joined_earlier_q};
      always_ff @(posedge clk_i) begin
        earlier_q        <= line[LANES*BITS+:2*AHEAD*LANES*BITS];
        joined_earlier_q <= joined_line[LANES+:2*AHEAD*LANES];
      end
      wire unused_far_lanes = |{line[LANES*BITS-1:0], joined_line[LANES-1:0]};

      logic [COUNT_BITS-1:0] next_stages;
      pnt_delay #(.BITS(COUNT_BITS), .CYCLES(AHEAD + 1)) u_next (
        .clk_i, .rst_i(1'b0), .data_i(g_stage[stage-1].stages), .data_o(next_stages)
      );
      pnt_delay #(.BITS(COUNT_BITS)) u_stages (.clk_i, .rst_i(1'b0), .data_i(next_stages), .data_o(stages));

      for (lane = 0; lane < LANES; lane++) begin : g_lane
        localparam int CENTRE = AHEAD * LANES + lane;

        // The centre stands in for a side that it is not joined to.
        logic signed [BITS-1:0] sides_q, centre_q, mean_q;
        logic reaches_q, joined_q;
        wire signed [BITS-1:0] centre = line[CENTRE*BITS+:BITS];
        wire signed [BITS-1:0] left = joined_line[CENTRE] ? line[(CENTRE-REACH)*BITS+:BITS] : centre;
        wire signed [BITS-1:0] right = joined_line[CENTRE+REACH] ? line[(CENTRE+REACH)*BITS+:BITS] : centre;

        always_ff @(posedge clk_i) begin
          sides_q   <= BITS'(((BITS + 1)'(left) + (BITS + 1)'(right)) >> 1);
          centre_q  <= centre;
          reaches_q <= joined_line[CENTRE] && joined_line[CENTRE-REACH];

          mean_q    <= BITS'(((BITS + 1)'(sides_q) + (BITS + 1)'(centre_q) + (BITS + 1)'(1)) >> 1);
          joined_q  <= reaches_q && 32'(next_stages) > stage;
        end
        assign words[lane*BITS+:BITS] = mean_q;
        assign joined[lane] = joined_q;
      end
    end
  end endgenerate

  wire unused_kind = |{g_stage[STAGES].joined, g_stage[STAGES].stages};
  assign correction_o = g_stage[STAGES].words;
endmodule
