// The rows of Z that a beat needs, from the symbol's bank. Latency 4. Model: fixed/plan/rom.py.
//
// With RELOADABLE, the memory has one bank more than is in use. A load fills that spare one, and a commit swaps it
// with a bank in use between two symbols, so no symbol sees a mixture. Reset keeps what was loaded.
module pnt_z_rom #(
  parameter ROM_FILE = "rom.mem"
) (
  input  logic                                                clk_i,
  input  logic                                                rst_i,
  input  logic                                                valid_i,
  input  logic                                                last_i,
  input  logic [                      pnt_pkg::BEAT_BITS-1:0] beat_i,
  input  logic [                      pnt_pkg::BANK_BITS-1:0] bank_i,
  output logic [pnt_pkg::ROWS_PER_BEAT*pnt_pkg::ROW_BITS-1:0] rows_o,

  input  logic        load_begin_i,
  input  logic        load_word_i,
  input  logic        load_commit_i,
  input  logic [31:0] load_data_i,
  output logic        load_complete_o,
  output logic        load_busy_o,
  output logic [31:0] load_symbol_o
);
  localparam int ROWS = pnt_pkg::ROWS_PER_BEAT;
  localparam int ROW_BITS = pnt_pkg::ROW_BITS;
  localparam int BANKS = pnt_pkg::BANKS;
  localparam int BANK_ROWS = pnt_pkg::BANK_ROWS;
  localparam int DEPTH = (BANKS + pnt_pkg::RELOADABLE) * BANK_ROWS;
  localparam int ADDRESS_BITS = $clog2(DEPTH);
  genvar row, bank;

  // Only the spare bank is written, so synthesis need not add a bypass.
  (* no_rw_check *) logic [ROW_BITS-1:0] memory[0:DEPTH-1];
  initial $readmemh(ROM_FILE, memory, 0, BANKS * BANK_ROWS - 1);

  // The first row of each bank.
  wire [(ADDRESS_BITS<<pnt_pkg::BANK_BITS)-1:0] bases;

  logic [ADDRESS_BITS-1:0] base_q, row_q, address_q;
  always_ff @(posedge clk_i) begin
    base_q    <= bases[bank_i*ADDRESS_BITS+:ADDRESS_BITS];
    row_q     <= ADDRESS_BITS'(32'(beat_i) / pnt_pkg::BEATS_PER_ROW * ROWS);
    address_q <= base_q + row_q;
  end

  // A bank is padded to a multiple of ROW_MULTIPLE rows. A beat that takes more reads them in parts, and the part
  // behind the bank's end becomes zeros.
  localparam int PART = ROWS < pnt_pkg::ROW_MULTIPLE ? ROWS : pnt_pkg::ROW_MULTIPLE;
  logic last_beat;
  pnt_delay #(.CYCLES(3)) u_last_beat (.clk_i, .rst_i(1'b0), .data_i(last_i), .data_o(last_beat));

  // The low address bits are constants, so synthesis can merge the reads of a part into one wide port.
  generate for (row = 0; row < ROWS; row++) begin : g_read
    localparam logic OVERHANGS = row > (BANK_ROWS - 1) % ROWS;
    wire [ADDRESS_BITS-1:0] address = address_q + ADDRESS_BITS'(row / PART * PART);
    logic [ROW_BITS-1:0] word_q, word_qq;
    always_ff @(posedge clk_i) begin
      word_q  <= memory[(address&~ADDRESS_BITS'(PART-1))|ADDRESS_BITS'(row%PART)];
      word_qq <= OVERHANGS && last_beat ? '0 : word_q;
    end
    assign rows_o[row*ROW_BITS+:ROW_BITS] = word_qq;
  end endgenerate

  generate if (pnt_pkg::RELOADABLE == 0) begin : g_fixed
    wire unused_load = |{rst_i, valid_i, load_begin_i, load_word_i, load_commit_i, load_data_i};
    assign {load_complete_o, load_busy_o, load_symbol_o} = '0;
    for (bank = 0; bank < 1 << pnt_pkg::BANK_BITS; bank++) begin : g_bank
      assign bases[bank*ADDRESS_BITS+:ADDRESS_BITS] = bank < BANKS ? ADDRESS_BITS'(bank * BANK_ROWS) : '0;
    end
  end else begin : g_reloadable
    logic [ADDRESS_BITS-1:0] spare_q, load_row, write_address_q;
    logic [ROW_BITS-1:0] staged;
    logic [pnt_pkg::BANK_BITS-1:0] target_q;
    logic write, write_q, swap;

    pnt_loader #(.ROWS(BANK_ROWS), .INDEX_BITS(ADDRESS_BITS), .ROW_BITS(ROW_BITS)) u_loader (
      .clk_i, .rst_i, .valid_i, .last_i,
      .load_begin_i, .load_word_i, .load_commit_i, .load_data_i, .load_complete_o, .load_busy_o, .load_symbol_o,
      .write_o(write), .row_o(load_row), .word_o(staged), .swap_o(swap)
    );

    // What outlasts a reset must not change during one: at power-up the other flip-flops hold anything.
    initial spare_q = ADDRESS_BITS'(BANKS * BANK_ROWS);
    always @(posedge clk_i) begin
      if (write_q && !rst_i) memory[write_address_q] <= staged;
      if (swap) spare_q <= bases[target_q*ADDRESS_BITS+:ADDRESS_BITS];
    end

    always_ff @(posedge clk_i) begin
      write_q         <= write;
      write_address_q <= spare_q + load_row;
      if (load_commit_i) target_q <= load_data_i[pnt_pkg::BANK_BITS-1:0];
    end

    for (bank = 0; bank < 1 << pnt_pkg::BANK_BITS; bank++) begin : g_bank
      if (bank < BANKS) begin : g_used
        logic [ADDRESS_BITS-1:0] first_row_q;
        initial first_row_q = ADDRESS_BITS'(bank * BANK_ROWS);
        always @(posedge clk_i) if (swap && target_q == pnt_pkg::BANK_BITS'(bank)) first_row_q <= spare_q;
        assign bases[bank*ADDRESS_BITS+:ADDRESS_BITS] = first_row_q;
      end else begin : g_unused
        assign bases[bank*ADDRESS_BITS+:ADDRESS_BITS] = '0;
      end
    end
  end endgenerate
endmodule
