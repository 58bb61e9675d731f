// The squares of a symbol's data samples so far, added. They come from a small table, not from multipliers.
// Lanes behind a symbol's end must be zeros. Latency ENERGY_LATENCY. Model: fixed/blocks/energy.py.
module pnt_energy (
  input  logic                                            clk_i,
  input  logic                                            valid_i,
  input  logic [                  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_i,
  // Only with grants, and two cycles behind the three above.
  input  logic [                      pnt_pkg::LANES-1:0] is_pilot_i,
  output logic [          pnt_pkg::LEVEL_ENERGY_BITS-1:0] energy_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int BITS = pnt_pkg::INPUT_BITS;
  localparam int CELL_BITS = pnt_pkg::LEVEL_CELL_BITS;
  localparam int SQUARE_BITS = 2 * CELL_BITS - 1;
  localparam int TERM_BITS = SQUARE_BITS + 2;
  localparam int ENERGY_BITS = pnt_pkg::LEVEL_ENERGY_BITS;
  localparam logic [(16<<CELL_BITS)-1:0] SQUARES = pnt_pkg::LEVEL_SQUARES;
  genvar lane, part;

  logic [pnt_pkg::BEAT_BITS-1:0] beat_q;
  logic [LANES-1:0] marked;
  always_ff @(posedge clk_i) beat_q <= beat_i;
  pnt_lane_mask u_marked (.clk_i, .beat_i(beat_q), .marked_o(marked));
  wire [LANES-1:0] is_pilot = pnt_pkg::GRANTS != 0 ? is_pilot_i : marked;

  wire [LANES*TERM_BITS-1:0] terms;
  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    for (part = 0; part < 2; part++) begin : g_part
      wire [BITS-1:0] data = samples_i[(2*lane+part)*BITS+:BITS];
      wire [BITS-1:0] folded = (data ^ {BITS{data[BITS-1]}}) >> pnt_pkg::LEVEL_CELL_SHIFT;
      logic [CELL_BITS-1:0] cell_q;
      logic [SQUARE_BITS-1:0] square_q;
      always_ff @(posedge clk_i) begin
        cell_q   <= folded[BITS-1:CELL_BITS] != '0 ? '1 : folded[CELL_BITS-1:0];
        square_q <= SQUARES[16*cell_q+:SQUARE_BITS];
      end
    end

    logic [TERM_BITS-1:0] term_q;
    always_ff @(posedge clk_i)
      term_q <= is_pilot[lane] ? '0 : TERM_BITS'(g_part[0].square_q) + TERM_BITS'(g_part[1].square_q);
    assign terms[lane*TERM_BITS+:TERM_BITS] = term_q;
  end endgenerate

  logic valid, first;
  logic [TERM_BITS+$clog2(LANES)-1:0] step;
  pnt_delay #(.BITS(2), .CYCLES(pnt_pkg::ENERGY_LATENCY - 1)) u_valid (
    .clk_i, .rst_i(1'b0), .data_i({valid_i, beat_i == '0}), .data_o({valid, first})
  );
  pnt_adder_tree #(.TERMS(LANES), .IN_BITS(TERM_BITS), .OUT_BITS(TERM_BITS + $clog2(LANES))) u_step (
    .clk_i, .terms_i(terms), .sum_o(step)
  );

  wire unused_top = |step;
  always_ff @(posedge clk_i) if (valid) energy_o <= (first ? '0 : energy_o) + ENERGY_BITS'(step);
endmodule
