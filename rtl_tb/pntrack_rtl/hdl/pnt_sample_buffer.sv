// Holds the samples of PAGES symbols until their phases are ready. A read takes 2 cycles.
module pnt_sample_buffer (
  input  logic                                            clk_i,
  input  logic                                            rst_i,
  input  logic                                            write_i,
  input  logic                                            complete_i,
  input  logic                                            drop_i,
  input  logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_i,
  input  logic                                            read_i,
  output logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] samples_o
);
  localparam int BITS = pnt_pkg::LANES * 2 * pnt_pkg::INPUT_BITS;
  localparam int DEPTH = pnt_pkg::PAGES * pnt_pkg::BEATS;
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
endmodule
