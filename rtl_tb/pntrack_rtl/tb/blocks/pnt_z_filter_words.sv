// pnt_z_filter behind the word streams of the block bench.
module pnt_z_filter_words (
  input  logic clk_i,
  input  logic rst_i,
  input  logic [2*pnt_pkg::GROUP_BITS-1:0] group_data,
  input  logic group_valid,
  output logic group_ready,
  input  logic [7:0] banks_data,
  input  logic banks_valid,
  output logic banks_ready,
  output logic [2*pnt_pkg::ESTIMATE_BITS-1:0] estimate_data,
  output logic estimate_valid
);
  // A symbol is written in one pass over its beats, and read in a later one.
  localparam int READ = pnt_pkg::BEATS + 16, PERIOD = READ + pnt_pkg::BEATS + 16;

  int cycle_q;
  logic [2*pnt_pkg::GROUP_BITS-1:0] group_q;
  always_ff @(posedge clk_i) begin
    cycle_q <= rst_i || !banks_valid ? 0 : (cycle_q + 1) % PERIOD;
    group_q <= group_data;
  end

  wire write = banks_valid && cycle_q < pnt_pkg::BEATS;
  wire read = cycle_q >= READ && cycle_q < READ + pnt_pkg::BEATS;
  wire [pnt_pkg::BEAT_BITS-1:0] beat = (pnt_pkg::BEAT_BITS)'(read ? cycle_q - READ : write ? cycle_q : 0);
  wire [(1<<pnt_pkg::BEAT_BITS)-1:0] is_end = pnt_pkg::GROUP_END_MASKS;
  wire [pnt_pkg::PAGE_BITS-1:0] page = '0;

  assign {group_ready, banks_ready} = {write && group_valid && is_end[beat], cycle_q == PERIOD - 1};
  pnt_z_filter u_block (
    .clk_i, .rst_i,
    .write_valid_i(write), .write_beat_i(beat), .write_page_i(page), .group_i(group_q),
    .is_end_i(1'b0), .group_number_i(3'd0),
    .read_valid_i(read), .read_last_i(32'(beat) == pnt_pkg::BEATS - 1), .read_beat_i(beat), .read_page_i(page),
    .read_bank_i(banks_data[pnt_pkg::BANK_BITS-1:0]), .estimate_o(estimate_data), .saturated_o(),
    .load_begin_i(1'b0), .load_word_i(1'b0), .load_commit_i(1'b0), .load_data_i(32'd0),
    .load_complete_o(), .load_busy_o(), .load_symbol_o()
  );
  pnt_delay #(.CYCLES(pnt_pkg::Z_FILTER_LATENCY)) u_valid (
    .clk_i, .rst_i, .data_i(read && 32'(beat) % pnt_pkg::ROW_STEP == 0), .data_o(estimate_valid)
  );
endmodule
