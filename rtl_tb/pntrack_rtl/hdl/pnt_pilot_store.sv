// Holds the filter's inputs of PAGES symbols. Input u lies in column u % COLUMNS, line u / COLUMNS, so a window
// has one word in each column, wherever it starts. A write and a read take 2 cycles each; grants add one to a write.
module pnt_pilot_store (
  input  logic                                                                         clk_i,
  input  logic                                                                         rst_i,
  input  logic                                                                         write_valid_i,
  input  logic [                                               pnt_pkg::BEAT_BITS-1:0] write_beat_i,
  input  logic [                                               pnt_pkg::PAGE_BITS-1:0] write_page_i,
  // One cycle behind the three above, which leaves the time to look the beat up.
  input  logic [                             pnt_pkg::LANES*2*pnt_pkg::GROUP_BITS-1:0] group_i,
  // Only with grants, and as late: the lanes in which a group ends, and the number of each lane's group.
  input  logic [                                                   pnt_pkg::LANES-1:0] is_end_i,
  input  logic [                                                 pnt_pkg::LANES*3-1:0] group_number_i,
  input  logic [                                               pnt_pkg::PAGE_BITS-1:0] read_page_i,
  input  logic [ pnt_pkg::ROWS_PER_BEAT*(pnt_pkg::LINE_BITS+pnt_pkg::COLUMN_BITS)-1:0] start_i,
  output logic [pnt_pkg::ROWS_PER_BEAT*pnt_pkg::FILTER_TAPS*2*pnt_pkg::GROUP_BITS-1:0] window_o
);
  localparam int COLUMNS = pnt_pkg::FILTER_TAPS;
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int WORD_BITS = 2 * pnt_pkg::GROUP_BITS;
  localparam int START_BITS = pnt_pkg::LINE_BITS + pnt_pkg::COLUMN_BITS;
  localparam int LANES = pnt_pkg::LANES;
  localparam int LINE_BITS = pnt_pkg::LINE_BITS;
  localparam int COLUMN_BITS = pnt_pkg::COLUMN_BITS;
  localparam int PAGE_BITS = pnt_pkg::PAGE_BITS;
  localparam logic GRANTS = pnt_pkg::GRANTS != 0;
  genvar lane, column, row;

  logic valid_q, first_q, clear_q;
  logic [PAGE_BITS-1:0] page_q, page_qq;
  logic [LANES-1:0] is_end;
  pnt_lane_mask #(.MASKS(pnt_pkg::GROUP_END_MASKS)) u_is_end (.clk_i, .beat_i(write_beat_i), .marked_o(is_end));

  // The place of the next input, handed on from lane to lane and from beat to beat.
  logic [START_BITS-1:0] place_q;
  generate for (lane = 0; lane <= LANES; lane++) begin : g_place
    logic [START_BITS-1:0] place;
    if (lane == 0) begin : g_first
      assign place = first_q ? '0 : place_q;
    end else begin : g_next
      wire [LINE_BITS-1:0] line = g_place[lane-1].place[COLUMN_BITS+:LINE_BITS];
      wire [COLUMN_BITS-1:0] in_line = g_place[lane-1].place[0+:COLUMN_BITS];
      assign place = !is_end[lane-1] ? {line, in_line} :
          in_line == COLUMN_BITS'(COLUMNS - 1) ? {line + 1'b1, COLUMN_BITS'(0)} : {line, in_line + 1'b1};
    end
  end endgenerate

  logic [LANES-1:0] write_q;
  logic [LANES*WORD_BITS-1:0] group_q;
  always_ff @(posedge clk_i) begin
    valid_q <= write_valid_i && !rst_i;
    first_q <= write_beat_i == '0;
    page_q  <= write_page_i;

    if (valid_q) place_q <= g_place[LANES].place;
    write_q <= (GRANTS ? is_end_i : is_end) & {LANES{valid_q && !rst_i}};
    // A pattern may have fewer groups than a row has columns. The first beat makes the others zeros.
    clear_q <= GRANTS && valid_q && first_q && !rst_i;
    group_q <= group_i;
    page_qq <= page_q;
  end

  generate for (lane = 0; lane < LANES; lane++) begin : g_lane
    logic [LINE_BITS-1:0] line_q;
    logic [COLUMN_BITS-1:0] column_q;
    wire [2:0] number = group_number_i[3*lane+:3];
    wire [START_BITS-1:0] numbered = {LINE_BITS'(32'(number) / COLUMNS), COLUMN_BITS'(32'(number) % COLUMNS)};
    always_ff @(posedge clk_i) {line_q, column_q} <= GRANTS ? numbered : g_place[lane].place;
  end endgenerate

  generate for (column = 0; column < COLUMNS; column++) begin : g_column
    // A beat brings at most COLUMNS inputs, so at most one lane writes this column.
    for (lane = 0; lane < LANES; lane++) begin : g_pick
      wire hit = write_q[lane] && g_lane[lane].column_q == COLUMN_BITS'(column);
      wire [LINE_BITS+WORD_BITS-1:0] offered = {g_lane[lane].line_q, group_q[lane*WORD_BITS+:WORD_BITS]};
      logic write;
      logic [LINE_BITS+WORD_BITS-1:0] picked;
      if (lane == 0) begin : g_lowest
        assign write  = hit || clear_q;
        assign picked = hit || !GRANTS ? offered : '0;
      end else begin : g_higher
        assign write  = hit || g_pick[lane-1].write;
        assign picked = GRANTS ? g_pick[lane-1].picked | (hit ? offered : '0) : hit ? offered : g_pick[lane-1].picked;
      end
    end

    // With grants the memory is a block RAM, far from the lanes. The cycle is over before the ROM gives a read's start.
    logic enable;
    logic [PAGE_BITS+LINE_BITS-1:0] address;
    logic [WORD_BITS-1:0] word;
    pnt_delay #(.BITS(1 + PAGE_BITS + LINE_BITS + WORD_BITS), .CYCLES(pnt_pkg::GRANTS)) u_write (
      .clk_i, .rst_i(1'b0), .data_i({g_pick[LANES-1].write, page_qq, g_pick[LANES-1].picked}),
      .data_o({enable, address, word})
    );
    (* no_rw_check *) logic [WORD_BITS-1:0] memory[0:(pnt_pkg::PAGES<<LINE_BITS)-1];
    always_ff @(posedge clk_i) if (enable) memory[address] <= word;

    for (row = 0; row < ROWS; row++) begin : g_read
      wire [LINE_BITS-1:0] start_line = start_i[row*START_BITS+COLUMN_BITS+:LINE_BITS];
      wire [COLUMN_BITS-1:0] start_column = start_i[row*START_BITS+:COLUMN_BITS];
      wire wrapped = {1'b0, start_column} >= (COLUMN_BITS + 1)'(column + 1);
      logic [PAGE_BITS+LINE_BITS-1:0] address_q;
      logic [WORD_BITS-1:0] word_q;
      always_ff @(posedge clk_i) begin
        address_q <= {read_page_i, start_line + LINE_BITS'(wrapped)};
        word_q    <= memory[address_q];
      end
      assign window_o[(row*COLUMNS+column)*WORD_BITS+:WORD_BITS] = word_q;
    end
  end endgenerate
endmodule
