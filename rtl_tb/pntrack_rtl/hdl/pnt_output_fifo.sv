// Takes results without back-pressure, and gives them out as a stream of symbols. Latency 3.
// The scheduler books the room, so there is no full flag.
module pnt_output_fifo (
  input  logic                                             clk_i,
  input  logic                                             rst_i,
  input  logic                                             write_i,
  // With SOFT_BITS: the outputs of pnt_demap, {kept_o, llr_o}.
  input  logic [pnt_pkg::LANES*pnt_pkg::RESULT_LANE_BITS-1:0] samples_i,
  // Only with grants: whether the beat ends its packet, and then how many lanes it fills.
  input  logic                                             last_i,
  input  logic [                 $clog2(pnt_pkg::LANES):0] last_lanes_i,
  output logic                                             freed_o,

  output logic [  pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep,
  output logic                                               m_axis_tlast,
  output logic                                               m_axis_tvalid,
  input  logic                                               m_axis_tready
);
  localparam int LANES = pnt_pkg::LANES;
  localparam int LANE_BYTES = pnt_pkg::OUT_LANE_BITS / 8;
  localparam int BITS = LANES * pnt_pkg::RESULT_LANE_BITS;
  localparam int DEPTH = pnt_pkg::FIFO_DEPTH;
  localparam int ADDRESS_BITS = $clog2(DEPTH);
  localparam int FILL_BITS = $clog2(DEPTH + 2);
  genvar lane, place;

  // A word that is read while it is written is never used, so synthesis need not add a bypass.
  (* no_rw_check *) logic [BITS-1:0] memory[0:DEPTH-1];
  logic [BITS-1:0] fetched_q, samples_q;
  logic [ADDRESS_BITS-1:0] write_address, next_address, past_address_q;
  logic [FILL_BITS-1:0] fill_q;
  logic [pnt_pkg::BEAT_BITS-1:0] unused_beat;
  logic fetched_valid_q, filled_q, stepped_q, unused_write_last, unused_read_last;

  wire output_moves = !m_axis_tvalid || m_axis_tready;
  wire fetch_moves = !fetched_valid_q || output_moves;
  wire read = fetch_moves && filled_q;

  pnt_counter #(.COUNT(DEPTH), .BITS(ADDRESS_BITS)) u_write_address (
    .clk_i, .rst_i, .step_i(write_i), .count_o(write_address), .last_o(unused_write_last)
  );

  // tready comes late and from afar, so the address and fill_q count each read in the cycle behind it.
  pnt_counter #(.COUNT(DEPTH), .BITS(ADDRESS_BITS)) u_next_address (
    .clk_i, .rst_i, .step_i(stepped_q), .count_o(next_address), .last_o(unused_read_last)
  );
  wire [ADDRESS_BITS-1:0] read_address = stepped_q ? next_address : past_address_q;
  wire holds_one = fill_q == (freed_o ? FILL_BITS'(2) : FILL_BITS'(1));

  logic [$clog2(LANES):0] last_lanes;
  generate if (pnt_pkg::GRANTS != 0) begin : g_stored_ends
    (* no_rw_check *) logic [$clog2(LANES)+1:0] ends[0:DEPTH-1];
    logic [$clog2(LANES)+1:0] fetched_end_q;
    always_ff @(posedge clk_i) begin
      if (write_i) ends[write_address] <= {last_i, last_lanes_i};
      if (fetch_moves) fetched_end_q <= ends[read_address];
      if (output_moves) {m_axis_tlast, last_lanes} <= fetched_end_q;
    end
    assign unused_beat = '0;
  end else begin : g_counted_ends
    wire unused_end = |{last_i, last_lanes_i};
    pnt_counter u_beat (
      .clk_i, .rst_i, .step_i(m_axis_tvalid && m_axis_tready), .count_o(unused_beat), .last_o(m_axis_tlast)
    );
    assign last_lanes = ($clog2(LANES) + 1)'(pnt_pkg::LAST_BEAT_LANES);
  end endgenerate

  always_ff @(posedge clk_i) begin
    if (write_i) memory[write_address] <= samples_i;
    if (fetch_moves) fetched_q <= memory[read_address];
    if (output_moves) samples_q <= fetched_q;
    stepped_q      <= read || rst_i;
    past_address_q <= read_address;

    if (rst_i) begin
      fill_q <= '0;
      {filled_q, fetched_valid_q, m_axis_tvalid, freed_o} <= '0;
    end else begin
      if (write_i != freed_o) fill_q <= write_i ? fill_q + 1'b1 : fill_q - 1'b1;
      filled_q <= write_i || (filled_q && !(read && holds_one));
      freed_o  <= read;
      if (fetch_moves) fetched_valid_q <= filled_q;
      if (output_moves) m_axis_tvalid <= fetched_valid_q;
    end
  end

  generate if (pnt_pkg::SOFT_BITS != 0) begin : g_soft_bits
    localparam int LLR_BITS = pnt_pkg::DEMAP_LLR_BITS;
    wire unused_lanes = |last_lanes;
    for (place = 0; place < LANES * LANE_BYTES; place++) begin : g_byte
      wire signed [LLR_BITS-1:0] llr = samples_q[place*LLR_BITS+:LLR_BITS];
      assign m_axis_tdata[8*place+:8] = 8'(llr);
      assign m_axis_tkeep[place] = samples_q[LANES*LANE_BYTES*LLR_BITS+place/2];
    end
  end else begin : g_samples
    localparam int PART_BITS = pnt_pkg::OUTPUT_BITS;
    localparam int FIELD_BITS = pnt_pkg::OUT_IM_LSB;
    localparam int LANE_BITS = pnt_pkg::OUT_LANE_BITS;
    for (lane = 0; lane < LANES; lane++) begin : g_lane
      wire signed [PART_BITS-1:0] re = samples_q[2*lane*PART_BITS+:PART_BITS];
      wire signed [PART_BITS-1:0] im = samples_q[(2*lane+1)*PART_BITS+:PART_BITS];
      assign m_axis_tdata[lane*LANE_BITS+:LANE_BITS] = LANE_BITS'({FIELD_BITS'(im), FIELD_BITS'(re)});
      assign m_axis_tkeep[lane*LANE_BYTES+:LANE_BYTES] = {LANE_BYTES{!m_axis_tlast || 32'(last_lanes) > lane}};
    end
  end endgenerate
endmodule
