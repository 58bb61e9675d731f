// With grants: a straight line from each knot to the next, the short way round, at any size.
// Model: fixed/blocks/knot_interp.py.
//
// A packet brings FILTER_ROWS knots in a row. The phases of its first beat follow the first knot by
// KNOT_INTERP_LATENCY, and then a beat's in each cycle until the next packet's take over.
module pnt_knot_interp (
  input  logic                                          clk_i,
  input  logic                                          rst_i,
  input  logic                                          valid_i,
  input  logic [         pnt_pkg::PACKET_SIZE_BITS-1:0] size_index_i,
  input  logic [               pnt_pkg::ANGLE_BITS-1:0] knot_i,
  output logic [pnt_pkg::LANES*pnt_pkg::PHASE_BITS-1:0] phase_o
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int BITS = pnt_pkg::ANGLE_BITS;
  localparam int FRACTION_BITS = pnt_pkg::FRACTION_BITS;
  localparam int FINE_BITS = BITS + FRACTION_BITS;
  localparam int SEGMENT_BITS = $clog2(pnt_pkg::SEGMENTS) + 1;
  localparam int POSITION_BITS = SEGMENT_BITS + pnt_pkg::POSITION_FRAC;
  localparam int INDEX_BITS = pnt_pkg::PACKET_SIZE_BITS;
  localparam logic [(32<<INDEX_BITS)-1:0] STEPS = pnt_pkg::SIZE_STEPS;
  localparam logic [(16<<INDEX_BITS)-1:0] WRAPS = pnt_pkg::SIZE_WRAPS;
  genvar lane;

  logic [SEGMENT_BITS-1:0] row;
  logic [SEGMENT_BITS:0] write_address_q;
  logic [2*BITS-1:0] line_q;
  logic [BITS-1:0] knot_q;
  logic unused_last, start, write_q, write_page_q, read_page_q;
  wire before_start = 32'(row) == pnt_pkg::FILTER_ROWS - 2;

  pnt_counter #(.COUNT(pnt_pkg::FILTER_ROWS), .BITS(SEGMENT_BITS)) u_row (
    .clk_i, .rst_i, .step_i(valid_i), .count_o(row), .last_o(unused_last)
  );

  always_ff @(posedge clk_i) begin
    start           <= before_start && !rst_i;
    write_page_q    <= !rst_i && (write_page_q ^ start);
    knot_q          <= knot_i;
    line_q          <= {knot_i - knot_q, knot_q};
    write_address_q <= {write_page_q, row - 1'b1};
    write_q         <= valid_i;
  end

  // The step and the lanes' offsets settle while the knots come in.
  logic [POSITION_BITS-1:0] step_q, stride_q;
  logic [15:0] wrap_q;
  logic signed [15:0] to_wrap_q;
  always_ff @(posedge clk_i) begin
    step_q    <= STEPS[32*size_index_i+:POSITION_BITS];
    wrap_q    <= WRAPS[16*size_index_i+:16];
    to_wrap_q <= before_start ? wrap_q : to_wrap_q - 16'(LANES);
    if (start) {read_page_q, stride_q} <= {write_page_q, step_q << $clog2(LANES)};
  end

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    // lane * step, from the lane without this one's highest bit.
    logic [POSITION_BITS-1:0] offset;
    if (lane == 0) begin : g_none
      assign offset = '0;
    end else begin : g_sum
      localparam int TOP = $clog2(lane + 1) - 1;
      always_ff @(posedge clk_i) offset <= g_lane[lane-(1<<TOP)].offset + (step_q << TOP);
    end

    logic [POSITION_BITS-1:0] position_q;
    always_ff @(posedge clk_i) position_q <= start ? offset : position_q + stride_q;

    // Samples from the wrap on came from the prefix, a whole symbol earlier.
    logic early;
    always_ff @(posedge clk_i) early <= to_wrap_q <= $signed(16'(lane));
    wire [SEGMENT_BITS-1:0] segment = (position_q[POSITION_BITS-1-:SEGMENT_BITS] + SEGMENT_BITS'(pnt_pkg::KNOT_LEAD)) ^
        {early, {(SEGMENT_BITS - 1) {1'b0}}};

    // Each segment's slope and base, in a copy for each lane. One page is written while the other is read.
    (* no_rw_check *) logic [2*BITS-1:0] memory[0:(2<<SEGMENT_BITS)-1];
    logic [SEGMENT_BITS:0] address_q;
    logic [2*BITS-1:0] word_q, word_qq;
    always_ff @(posedge clk_i) begin
      if (write_q) memory[write_address_q] <= line_q;
      address_q <= {read_page_q, segment};
      word_q    <= memory[address_q];
      word_qq   <= word_q;
    end

    logic [FRACTION_BITS-1:0] fraction;
    logic [BITS-1:0] base;
    logic [FINE_BITS-1:0] rise;
    logic signed [FINE_BITS-1:0] fine;
    pnt_delay #(.BITS(FRACTION_BITS), .CYCLES(3)) u_fraction (
      .clk_i, .rst_i(1'b0), .data_i(position_q[pnt_pkg::POSITION_FRAC-1-:FRACTION_BITS]), .data_o(fraction)
    );
    pnt_delay #(.BITS(BITS), .CYCLES($clog2(FRACTION_BITS))) u_base (
      .clk_i, .rst_i(1'b0), .data_i(word_qq[0+:BITS]), .data_o(base)
    );
    pnt_shift_add #(.A_BITS(BITS), .B_BITS(FRACTION_BITS)) u_rise (
      .clk_i, .a_i(word_qq[BITS+:BITS]), .b_i(fraction), .product_o(rise)
    );
    always_ff @(posedge clk_i) fine <= {base, {FRACTION_BITS{1'b0}}} + rise;

    pnt_round #(.IN_BITS(FINE_BITS), .DROP(FRACTION_BITS), .OUT_BITS(BITS)) u_round (
      .clk_i, .word_i(fine), .word_o(phase_o[lane*BITS+:BITS])
    );
  end endgenerate
endmodule
