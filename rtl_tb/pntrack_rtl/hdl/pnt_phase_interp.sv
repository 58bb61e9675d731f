// A straight line from each row's angle to the next, the short way round; the last row holds.
// A symbol is BEATS valid cycles in a row. Model: fixed/blocks/phase_interp.py.
module pnt_phase_interp (
  input  logic                                                  clk_i,
  input  logic                                                  rst_i,
  input  logic                                                  valid_i,
  input  logic [pnt_pkg::ROWS_PER_BEAT*pnt_pkg::ANGLE_BITS-1:0] angle_i,
  output logic [        pnt_pkg::LANES*pnt_pkg::PHASE_BITS-1:0] phase_o
);
  localparam int BITS = pnt_pkg::ANGLE_BITS;
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int HOLD = pnt_pkg::BEATS_PER_ROW;
  localparam int STEP_LOG2 = pnt_pkg::ROW_STEP_LOG2;
  localparam int FINE_BITS = BITS + STEP_LOG2;
  localparam int LANES_PER_ROW = pnt_pkg::LANES / ROWS;
  localparam int LAST_ROW = pnt_pkg::FILTER_ROWS - 1;
  genvar row, offset;

  generate if (STEP_LOG2 == 0) begin : g_every_sample
    wire unused_control = clk_i | rst_i | valid_i;
    assign phase_o = angle_i;
  end else begin : g_lines
    // The rows wait until the first row behind them has arrived.
    logic valid, unused_last;
    logic [pnt_pkg::BEAT_BITS-1:0] beat;
    logic [ROWS*BITS-1:0] waiting;
    pnt_delay #(.CYCLES(HOLD)) u_valid (.clk_i, .rst_i, .data_i(valid_i), .data_o(valid));
    pnt_delay #(.BITS(ROWS * BITS), .CYCLES(HOLD)) u_waiting (.clk_i, .rst_i(1'b0), .data_i(angle_i), .data_o(waiting));
    pnt_counter u_beat (.clk_i, .rst_i, .step_i(valid), .count_o(beat), .last_o(unused_last));

    wire [(ROWS+1)*BITS-1:0] angles = {angle_i[BITS-1:0], waiting};
    wire row_begins = 32'(beat) % HOLD == 0;
    wire last_rows = 32'(beat) / HOLD == LAST_ROW / ROWS;

    for (row = 0; row < ROWS; row++) begin : g_row
      wire [BITS-1:0] angle = angles[row*BITS+:BITS], next_angle = angles[(row+1)*BITS+:BITS];
      logic [FINE_BITS-1:0] base;
      logic signed [BITS-1:0] slope;
      wire [FINE_BITS-1:0] fine_slope = FINE_BITS'(slope);

      always_ff @(posedge clk_i) begin
        if (row_begins) begin
          base  <= FINE_BITS'(angle) << STEP_LOG2;
          slope <= last_rows && row >= LAST_ROW % ROWS ? '0 : next_angle - angle;
        end else begin
          base <= base + (fine_slope << $clog2(LANES_PER_ROW));
        end
      end

      for (offset = 0; offset < LANES_PER_ROW; offset++) begin : g_lane
        // base + slope * offset, spelt as shifts so that it takes no multiplier.
        localparam logic [3:0] OFFSET = offset;
        logic signed [FINE_BITS-1:0] fine;
        always_ff @(posedge clk_i)
          fine <= base + (OFFSET[0] ? fine_slope : '0) + (OFFSET[1] ? fine_slope << 1 : '0) +
              (OFFSET[2] ? fine_slope << 2 : '0) + (OFFSET[3] ? fine_slope << 3 : '0);

        pnt_round #(.IN_BITS(FINE_BITS), .DROP(STEP_LOG2), .OUT_BITS(BITS)) u_round (
          .clk_i, .word_i(fine), .word_o(phase_o[(row*LANES_PER_ROW+offset)*BITS+:BITS])
        );
      end
    end
  end endgenerate
endmodule
