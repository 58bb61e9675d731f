// Holds the samples of stored symbols, end to end, until their phases are ready. A read takes 2 cycles.
module pnt_sample_buffer (
  input  logic                                            clk_i,
  input  logic                                            rst_i,
  input  logic                                            write_i,
  input  logic                                            complete_i,
  input  logic                                            drop_i,
  input  logic [                  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_i,
  // More than BUFFER_SLACK beats were free three cycles ago. Without grants, a free page says all.
  output logic                                            room_o,
  input  logic                                            read_i,
  output logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_o
);
  localparam int BITS = pnt_pkg::LANES * 2 * pnt_pkg::INPUT_BITS;
  localparam int DEPTH = pnt_pkg::BUFFER_DEPTH;
  localparam int ADDRESS_BITS = $clog2(DEPTH);

  // A word that is read while it is written is never used, so synthesis need not add a bypass.
  (* no_rw_check *) logic [BITS-1:0] memory[0:DEPTH-1];
  logic [BITS-1:0] samples_q;
  logic [ADDRESS_BITS-1:0] write_address_q, page_start_q, read_address;
  logic unused_last;

  wire [ADDRESS_BITS-1:0] next_address = write_address_q == ADDRESS_BITS'(DEPTH - 1) ? '0 : write_address_q + 1'b1;

  pnt_counter #(.COUNT(DEPTH), .BITS(ADDRESS_BITS)) u_read_address (
    .clk_i, .rst_i, .step_i(read_i), .count_o(read_address), .last_o(unused_last)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      write_address_q <= '0;
      page_start_q    <= '0;
    end else begin
      if (write_i) write_address_q <= drop_i ? page_start_q : next_address;
      if (complete_i) page_start_q <= next_address;
    end

    if (write_i) memory[write_address_q] <= samples_i;
    samples_q <= memory[read_address];
    samples_o <= samples_q;
  end

  generate if (pnt_pkg::GRANTS != 0) begin : g_fill
    localparam int FILL_BITS = $clog2(DEPTH + 1);
    logic [FILL_BITS-1:0] change_q, fill_q;
    wire unused_top_of_beat = |beat_i;
    always_ff @(posedge clk_i) begin
      change_q <= rst_i ? '0 : (drop_i ? -(FILL_BITS'(beat_i)) : FILL_BITS'(write_i)) - FILL_BITS'(read_i);
      fill_q   <= rst_i ? '0 : fill_q + change_q;
      room_o   <= rst_i || fill_q < FILL_BITS'(DEPTH - pnt_pkg::BUFFER_SLACK);
    end
  end else begin : g_pages
    wire unused_beat = |beat_i;
    assign room_o = 1'b1;
  end endgenerate
endmodule
